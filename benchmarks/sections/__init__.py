"""The sections, in the order that they run. Each is a module whose `measure(options)` yields its findings."""

from benchmarks.measurements import Section
from benchmarks.sections import (
    areas,
    cores,
    elcc,
    estimator,
    fleets,
    floor,
    history,
    limits,
    memory,
    peers,
    reading,
    report,
    resources,
    scaling,
    startup,
)

SECTIONS: dict[str, Section] = {
    "peers": peers.measure,
    "floor": floor.measure,
    "resources": resources.measure,
    "fleets": fleets.measure,
    "areas": areas.measure,
    "history": history.measure,
    "estimator": estimator.measure,
    "elcc": elcc.measure,
    "scaling": scaling.measure,
    "startup": startup.measure,
    "limits": limits.measure,
    "reading": reading.measure,
    "report": report.measure,
    "cores": cores.measure,
    "memory": memory.measure,
}
