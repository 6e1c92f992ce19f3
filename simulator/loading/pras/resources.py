"""From PRAS's generators, storage and demand response to the study's resource tables."""

from collections.abc import Callable

import numpy as np

from simulator.common.size_limits import MAX_MW
from simulator.loading.pras.draft import Asset, Draft, Row, varies
from simulator.loading.pras.outages import CERTAIN, constant_outages, hourly_outages, outage_probability
from simulator.readers.pras import PrasFile
from simulator.readers.pras.contents import INITIAL_SOC
from simulator.system.columns import RESOURCE_TABLES

FORGIVEN = -0.99
"""With this interest or less, borrowed energy is gone by the next hour, and so is never repaid."""

_STORAGE_COLUMNS = {column.name: column for column in RESOURCE_TABLES["storage"]}
_MOST_MWH, _LEAST_EFFICIENCY = _STORAGE_COLUMNS["mwh"].most, _STORAGE_COLUMNS["efficiency"].least
_OUTPUTS = ("capacity", "dischargecapacity", "inflow", "borrowcapacity")


def add_resources(draft: Draft) -> None:
    ample_mw = _ample_mw(draft.source)
    converters: dict[str, Callable[[Asset], tuple[str, Row] | None]] = {
        "generators": _generator,
        "storages": _storage,
        "generatorstorages": _generator_storage,
        "demandresponses": _demand_response,
    }
    for name, convert in converters.items():
        group = draft.source.groups[name]
        for position in range(len(group)):
            asset = Asset(draft, group, position)
            for key in filter(asset.hourly.__contains__, _OUTPUTS):
                if (is_unlimited := np.isinf(asset.hourly[key])).any():
                    asset.note(
                        f"{key} has no limit, so it is set to {ample_mw:g} MW, which is the most that the "
                        "system can use."
                    )
                    asset.hourly[key] = np.where(is_unlimited, ample_mw, asset.hourly[key])
            if converted := convert(asset):
                draft.tables[converted[0]].append(converted[1])
            else:
                asset.note(
                    "the resource is left out, because it has no capacity in any hour.",
                    "the resources are left out, because they have no capacity in any hour.",
                )


def _ample_mw(source: PrasFile) -> float:
    """The peak load with all charging and repayment. MAX_MW cannot serve, as it limits the whole fleet too."""
    total = source.groups["regions"].values["load"].sum(axis=1).max()
    for group in source.groups.values():
        for key in sorted(group.values.keys() & {"chargecapacity", "paybackcapacity"}):
            efficiency = group.values[key.replace("capacity", "efficiency")].min(axis=0)
            to_fill = group.values["energycapacity"].max(axis=0) / np.maximum(efficiency, _LEAST_EFFICIENCY)
            most = np.minimum(group.values[key].max(axis=0), to_fill)
            total += most[np.isfinite(most)].sum()
    return float(np.ceil(total))


def _generator(asset: Asset) -> tuple[str, Row] | None:
    mw, out = asset.hourly["capacity"], outage_probability(asset)
    if varies(out):
        # An outage_profile may not reach 1, so the rating goes to 0 instead. The chain is still PRAS's, since in
        # either case the next hour's state is independent of the past.
        mw, out = np.where(out > CERTAIN, 0.0, mw), np.where(out > CERTAIN, 0.0, out)
    if not mw.any():
        return None
    row = asset.draft.identity(asset.group, asset.position) | {"mw": float(mw.max())}
    span, dates = asset.draft.service(mw > 0)
    if not varies(mw[span]):
        return "units", row | dates | hourly_outages(asset, out)
    row["profile"] = asset.draft.profile(asset.name, mw)
    return ("units", row | hourly_outages(asset, out)) if out.any() else ("variable", row)


def _storage(asset: Asset) -> tuple[str, Row] | None:
    hourly = asset.hourly
    has_energy, can_discharge = hourly["energycapacity"] > 0, hourly["dischargecapacity"] > 0
    if not (has_energy & can_discharge).any():
        return None
    row = asset.enter(has_energy & (can_discharge | (hourly["chargecapacity"] > 0)))
    return "storage", row | {"mw": asset.constant("dischargecapacity")} | _storage_columns(asset)


def _generator_storage(asset: Asset) -> tuple[str, Row] | None:
    hourly = asset.hourly
    has = {key: values > 0 for key, values in hourly.items()}
    gives = has["gridinjectioncapacity"] & (
        has["inflow"] | (has["dischargecapacity"] & has["energycapacity"])
    )
    takes = has["chargecapacity"] & has["energycapacity"] & (has["inflow"] | has["gridwithdrawalcapacity"])
    if not gives.any():
        return None
    row, inflow, injection = asset.enter(gives | takes), hourly["inflow"], hourly["gridinjectioncapacity"]
    most_mw = inflow.max() + hourly["dischargecapacity"].max()
    hourly["gridinjectioncapacity"] = np.where(np.isinf(injection), most_mw, injection)
    asset.cap({"gridwithdrawalcapacity": MAX_MW})
    withdrawal_mw = asset.constant("gridwithdrawalcapacity")
    is_steady = not varies(inflow[asset.span])
    row |= {
        "mw": asset.constant("gridinjectioncapacity"),
        "generation_mw": float(inflow[asset.span].max()),
        "profile": asset.draft.profile(
            *(("constant", np.ones(len(inflow))) if is_steady else (asset.name, inflow))
        ),
        "storage_mw": asset.constant("dischargecapacity"),
        "loop": "open" if withdrawal_mw else "closed",
        "withdrawal_mw": withdrawal_mw or "",
    }
    return "combination", row | _storage_columns(asset)


def _storage_columns(asset: Asset) -> Row:
    """PRAS loses energy on the way in and on the way out. We count energy as it is delivered."""
    asset.cap({"chargecapacity": MAX_MW, "energycapacity": _MOST_MWH})
    energy_mwh, delivered = asset.constant("energycapacity"), asset.constant("dischargeefficiency")
    efficiency, carryover = (
        asset.constant("chargeefficiency") * delivered,
        asset.constant("carryoverefficiency"),
    )
    charge_mw = asset.constant("chargecapacity")
    if efficiency < _LEAST_EFFICIENCY:
        asset.note(
            f"the round-trip efficiency is below the limit of {_LEAST_EFFICIENCY:g}, so the storage never "
            "charges.",
            f"the round-trip efficiencies are below the limit of {_LEAST_EFFICIENCY:g}, so these resources "
            "never charge.",
        )
        efficiency, charge_mw = _LEAST_EFFICIENCY, 0.0
    initial = 0.0
    if INITIAL_SOC in asset.hourly and energy_mwh:
        # PRAS's share is of the first hour's capacity, and decays while the row waits to enter service.
        initial = asset.hourly[INITIAL_SOC][0] * asset.hourly["energycapacity"][0]
        for hour in range(asset.span.start if initial else 0):
            initial = min(
                initial * asset.hourly["carryoverefficiency"][hour], asset.hourly["energycapacity"][hour]
            )
        initial = min(float(initial) / energy_mwh, 1.0)
    return {
        "mwh": energy_mwh * delivered,
        "charge_mw": charge_mw,
        "efficiency": efficiency,
        "initial_charge": initial,
        "self_discharge": round(1 - carryover, 15),
        **_sampled_outages(asset),
    }


def _demand_response(asset: Asset) -> tuple[str, Row] | None:
    hourly = asset.hourly
    is_active = (hourly["borrowcapacity"] > 0) & (hourly["energycapacity"] > 0)
    if not is_active.any():
        return None
    row = asset.enter(is_active) | {"product": "firm"} | _sampled_outages(asset)
    interest = hourly["borrowedenergyinterest"][asset.span]
    is_shed = (interest <= FORGIVEN).all()
    for key in ("borrowefficiency", "paybackefficiency")[: 1 if is_shed else 2]:
        if (hourly[key][asset.span] != 1).any():
            asset.note(f"{key} is not kept, and is taken as 1.")
    if is_shed:  # Nothing stays owed, so the energy capacity limits each hour on its own.
        hourly["borrowcapacity"] = np.minimum(hourly["borrowcapacity"], hourly["energycapacity"])
        return "demand", row | {"mw": asset.constant("borrowcapacity")}
    if interest.any():
        asset.note("borrowedenergyinterest is not kept, so the energy repaid equals the energy borrowed.")
    asset.cap({"paybackcapacity": MAX_MW, "energycapacity": _MOST_MWH})
    # With a period of 0, PRAS's countdown never starts, and the debt stands until the last hour.
    period, hours = hourly["allowablepaybackperiod"], len(is_active)
    hourly["allowablepaybackperiod"] = np.where((period == 0) | (period > hours), hours, period)
    mwh = asset.constant("energycapacity")
    return "demand", row | {
        "mw": asset.constant("borrowcapacity"),
        "payback_hours": round(asset.constant("allowablepaybackperiod")),
        "payback_mw": asset.constant("paybackcapacity"),
        "mwh": mwh if mwh < _MOST_MWH else "",
    }


def _sampled_outages(asset: Asset) -> Row:
    outages = constant_outages(asset, outage_probability(asset))
    return outages if outages["eford"] else {}
