"""Where is the risk?"""

from collections.abc import Iterator

from simulator.common.formatting import (
    binding_interfaces,
    interface_cells,
    number,
    plus_minus,
    riskiest_areas,
)
from simulator.report.blocks import Block, Picture, TableBlock, first_of
from simulator.report.charts.network import network
from simulator.report.stored import StoredResult
from simulator.report.wording import Summary, share

_SHOWN_ROWS = 30


def blocks(stored: StoredResult) -> Iterator[Block]:
    summary = stored.summary
    areas, binding = riskiest_areas(summary), binding_interfaces(summary)
    if total_mwh := summary["metrics"]["eue_mwh"]["value"]:
        name, area = areas[0]
        yield (
            f"The system loses load whenever any area does. Area “{name}” has the largest share of the unserved "
            f"energy, at {share(area['metrics']['eue_mwh']['value'] / total_mwh)}."
        )
        yield _binding_words(binding, total_mwh)
    caption = (
        "Each circle is an area. A larger circle has a higher peak load, and a darker one has a higher LOLE."
    )
    caption += (
        " An arrow shows a direction in which an interface binds, and its label is the mean number of hours that it "
        "does so."
    ) * bool(binding)
    yield Picture("The network", network(stored), f"{caption} The positions are not geographic.")
    headers = ["Area", "50/50 peak (MW)", "Installed (MW)", "Import limit (MW)"]
    headers += ["LOLE (days)", "LOLH (hours)", "EUE (MWh)"]
    rows = [
        [
            name,
            *(number(area[key]) for key in ("peak_mw", "installed_mw", "import_limit_mw")),
            *(plus_minus(area["metrics"][key]) for key in ("lole_days", "lolh_hours", "eue_mwh")),
        ]
        for name, area in areas[:_SHOWN_ROWS]
    ]
    caption = (
        "The areas are in order of EUE, highest first. The number after ± is the standard error from sampling. "
        "The areas' EUE adds up to the system's. Their LOLE "
        "and LOLH need not, because several areas can lose load at the same time. "
    )
    caption += first_of(len(areas), _SHOWN_ROWS, "areas", "by_area.csv")
    yield TableBlock("Risk by area", headers, rows, 1, caption)
    if binding:
        headers = ["From", "To", "Limit (MW)", "Binding hours", "System EUE in those hours (MWh)"]
        caption = "The limit applies when every line is in service. It is lower while a line is on outage. "
        caption += "The EUE is that of the whole system, and not only of the importing area. "
        caption += first_of(len(binding), _SHOWN_ROWS, "directions that bind", "interfaces.csv")
        yield TableBlock(
            "Interfaces that bind", headers, list(map(interface_cells, binding[:_SHOWN_ROWS])), 2, caption
        )


def _binding_words(binding: list[Summary], total_mwh: float) -> str:
    meaning = (
        "An interface is the set of ties between two areas. It binds when it is at its transfer limit while the "
        "importing side loses load."
    )
    if not binding:
        return f"{meaning} That never happened in this simulation."
    first = binding[0]
    return (
        f"{meaning} The interface from “{first['from']}” to “{first['to']}” matters most. The hours in which it binds "
        f"account for {share(first['eue_mwh'] / total_mwh)} of the unserved energy."
    )
