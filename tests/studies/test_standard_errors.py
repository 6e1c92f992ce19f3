"""Over many seeds, the stated errors must match the real spread."""

from dataclasses import replace

import numpy as np
import pytest

import simulator
from tests.builders import store
from tests.studies.systems import of, week

SEEDS = 30
"""A spread over this many is itself good to about 13%."""


def over_seeds(case, work, **options):
    """By figure, its values and its stated errors."""
    study, found = case.study(), {}
    for seed in range(SEEDS):
        summary = work(replace(study, seed=seed), jobs=1, **options).summary
        for name in ("peak_mw", "firm_mw", "irm", "pool_factor", "fpr"):
            if f"{name}_std_error" in summary:
                found.setdefault(name, []).append((summary[name], summary[f"{name}_std_error"]))
        for name, row in summary.get("ratings", {}).items():
            found.setdefault(name, []).append((row["value"], row["std_error"]))
    return {name: np.array(pairs).T for name, pairs in found.items()}


def ratios(found):
    return {
        name: values.std(ddof=1) / np.sqrt((errors**2).mean()) for name, (values, errors) in found.items()
    }


@pytest.mark.parametrize(
    ("work", "options", "figures"),
    [
        (simulator.elcc, {"solve": True, "target": 0.3, "step_mw": 10}, 8),
        (simulator.solve, {"solve_for": "firm", "metric": "eue_mwh", "target": 40}, 1),
        (simulator.elcc, {"method": "average", "metric": "lole_days", "classes": "solar"}, 1),
        (simulator.elcc, {"method": "efc", "metric": "eue_mwh", "classes": "gas"}, 1),
    ],
)
def test_errors_match_the_spread(work, options, figures):
    found = ratios(over_seeds(week(300), work, **options))
    assert len(found) == figures
    assert all(0.5 < ratio < 1.4 for ratio in found.values()), found


def test_a_store_that_seldom_runs_out_claims_no_precision_from_not_having_done_so():
    case = week(300, **{"load.peak_mw": 660}).but(storage=[of("long", store("Long", 30, 200, eford=0.04))])
    values, errors = over_seeds(case, simulator.elcc, classes="long", step_mw=10)["long"]
    assert np.mean(abs(values - values.mean()) < 2 * errors) >= 0.9
    assert np.median(errors) < 2 * values.std()


def test_with_few_events_errors_are_rough_but_not_small():
    found = ratios(over_seeds(week(100, **{"load.peak_mw": 660}), simulator.elcc, step_mw=10))
    assert all(0.4 < ratio < 1.4 for ratio in found.values()), found
