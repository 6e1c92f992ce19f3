"""The sections, in the order that they run. Each is a module whose `measure(options)` yields its findings."""

from benchmarks.measurements import Section
from benchmarks.sections import elcc, memory, peers, reading, resources

SECTIONS: dict[str, Section] = {
    "peers": peers.measure,
    "resources": resources.measure,
    "elcc": elcc.measure,
    "reading": reading.measure,
    "memory": memory.measure,
}
