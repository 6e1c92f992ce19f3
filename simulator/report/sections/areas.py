"""Where is the risk?"""

from collections.abc import Iterator

from simulator.common.formatting import number, plus_minus, with_error
from simulator.report.blocks import Block, Picture, TableBlock, first_of
from simulator.report.charts.network import network
from simulator.report.stored import StoredResult
from simulator.report.wording import share

_SHOWN_ROWS = 30


def blocks(stored: StoredResult) -> Iterator[Block]:
    summary = stored.summary
    areas = sorted(summary["areas"].items(), key=lambda item: -item[1]["metrics"]["eue_mwh"]["value"])
    binding = sorted(
        (row for row in summary["interfaces"] if row["binding_hours"]), key=lambda row: -row["eue_mwh"]
    )
    if total_mwh := summary["metrics"]["eue_mwh"]["value"]:
        name, area = areas[0]
        words = (
            f"The system loses load when any area does. “{name}” has the most unserved energy: "
            f"{share(area['metrics']['eue_mwh']['value'] / total_mwh)} of it. "
        )
        if binding:
            words += (
                f"The interface from “{binding[0]['from']}” to “{binding[0]['to']}” matters most. It is at its limit, "
                f"with load lost behind it, in hours that hold {share(binding[0]['eue_mwh'] / total_mwh)} of that "
                "energy."
            )
        yield words if binding else words + "No interface was at its limit with load lost behind it."
    caption = (
        "A circle is an area, larger for a higher peak and darker for a higher LOLE. An arrow shows the direction in "
        "which an interface binds, with its mean number of such hours. The positions are not geographic."
    )
    yield Picture("The network", network(stored), caption)
    yield TableBlock(
        "Areas",
        [
            "Area",
            "50/50 peak (MW)",
            "Installed (MW)",
            "Import limit (MW)",
            "LOLE (days)",
            "LOLH (hours)",
            "EUE (MWh)",
        ],
        [
            [
                name,
                *(number(area[key]) for key in ("peak_mw", "installed_mw", "import_limit_mw")),
                *(plus_minus(area["metrics"][key]) for key in ("lole_days", "lolh_hours", "eue_mwh")),
            ]
            for name, area in areas[:_SHOWN_ROWS]
        ],
        caption=first_of(len(areas), _SHOWN_ROWS, "areas", "by_area.csv")
        or "The areas' EUE adds up to the system's, but their days and hours may overlap.",
    )
    if binding:
        yield TableBlock(
            "Interfaces that bind",
            [
                "From",
                "To",
                "Limit (MW)",
                "Hours at the limit with load lost behind it",
                "EUE of those hours (MWh)",
            ],
            [
                [
                    row["from"],
                    row["to"],
                    number(row["limit_mw"]),
                    with_error(row, "binding_hours"),
                    with_error(row, "eue_mwh"),
                ]
                for row in binding[:_SHOWN_ROWS]
            ],
            left=2,
            caption=first_of(len(binding), _SHOWN_ROWS, "directions that bind", "interfaces.csv")
            or "The limit is that with every line up. A line on outage lowers it.",
        )
