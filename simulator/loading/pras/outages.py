"""From PRAS's failure and repair probabilities to `eford`, `mttr_hours` and `outage_profile`."""

from itertools import accumulate

import numpy as np

from simulator.common.arrays import Floats
from simulator.common.size_limits import MAX_CHAIN_HOURS, MAX_MW
from simulator.loading.pras.draft import Asset, Row, varies

CERTAIN = 1 - 1e-6
"""An outage that is more likely than this is taken as certain. Following it would need an absurd `mttr_hours`."""
_LONGEST_MTTR_HOURS = MAX_MW  # The bound of every column that states none of its own.


def outage_probability(asset: Asset) -> Floats:
    """In each hour. PRAS starts in the steady state of the first hour, and then steps its chain."""
    fail, repair = asset.hourly["failureprobability"], asset.hourly["repairprobability"]
    if fail[0] + repair[0] == 0:
        # PRAS starts an asset in service if a random number is below 0/0, which it never is.
        asset.note(
            "the failure and repair probabilities both start at 0. PRAS starts such an asset on outage, and "
            "so does the study. For an asset that never fails, set the repair probability to 1."
        )
    first = float(fail[0] / (fail[0] + repair[0])) if fail[0] + repair[0] else 1.0
    if not (varies(fail) or varies(repair)):
        return np.broadcast_to(first, len(fail))
    steps = zip(fail[1:].tolist(), repair[1:].tolist(), strict=True)
    out = np.array(
        list(accumulate(steps, lambda p, step: p * (1 - step[1]) + (1 - p) * step[0], initial=first))
    )
    # Rounding alone must not make a steady probability look as if it varied.
    return np.broadcast_to(first, len(out)) if np.ptp(out) <= 1e-12 * first else out


def constant_outages(asset: Asset, out: Floats) -> Row:
    """For a row that cannot have an `outage_profile`."""
    out, repair = out[asset.span], asset.hourly["repairprobability"][asset.span]
    eford = float(out.mean() if varies(out) else out[0])
    if varies(out) or (0 < eford <= CERTAIN and varies(repair)):
        asset.note(
            "the failure or repair probability varies in time, but a study takes only one value for each "
            "here, so the mean outage rate and the mean repair time are used."
        )
    if eford == 0 or eford > CERTAIN:
        return {"eford": float(eford > 0), "mttr_hours": 1.0}
    return {"eford": eford, "mttr_hours": max(_mean_repair_hours(asset, out, repair), eford / (1 - eford))}


def hourly_outages(asset: Asset, out: Floats) -> Row:
    """For a unit, whose hours of certain outage have been moved from `out` to its rating."""
    if not varies(out):
        return constant_outages(asset, out)
    draft, before, repair = asset.draft, out[:-1], asset.hourly["repairprobability"][1:]
    if len(draft.chains) >= MAX_CHAIN_HOURS // len(out):
        asset.note(
            f"an outage_profile would exceed the limit of {MAX_CHAIN_HOURS:,} hours for all outage profiles "
            "together, so the mean outage rate is used instead."
        )
        return constant_outages(asset, out)
    mttr_hours = _mean_repair_hours(asset, before, repair) if before.any() else 1.0
    if before.any() and varies(repair[before > 0]):
        # With quicker repairs than this, even certain failure would not reach the next hour's probability.
        mttr_hours = max(mttr_hours, float((before / (1 - out[1:])).max()))
        asset.note(
            "the repair probability varies in time, but a unit has only one mttr_hours. The probability of "
            "being on outage matches PRAS's in every hour, but the lengths of outages differ."
        )
    profile = draft.profile(f"{asset.name} outage", out, is_mw=False)
    draft.chains.add((profile, mttr_hours))
    eford = min(float(out.mean()), mttr_hours / (1 + mttr_hours))
    return {"eford": eford, "mttr_hours": mttr_hours, "outage_profile": profile}


def _mean_repair_hours(asset: Asset, out: Floats, repair: Floats) -> float:
    rate = float(np.average(repair, weights=out) if varies(repair) else repair[0])
    if rate * _LONGEST_MTTR_HOURS < 1:
        asset.note(f"outages almost never end, so mttr_hours is set to its limit of {_LONGEST_MTTR_HOURS:g}.")
        return _LONGEST_MTTR_HOURS
    return max(1 / rate, 1.0)
