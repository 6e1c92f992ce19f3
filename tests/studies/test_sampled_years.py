"""Years that are sampled once and dispatched again, against a run of each variant."""

import random
from dataclasses import replace

import numpy as np
import pytest

import simulator
from simulator.common.progress import silent
from simulator.studies.sampled_years import SampledYears, Variant
from tests.builders import Case, daily_load, random_case, store, unit, with_real_fleet
from tests.networks import random_network


def rescued_case(seed):
    """Short in most years, and saved in many by demand products that run out of calls or hours."""
    pick = random.Random(seed)
    products = {name: {"calls": pick.randint(1, 4), "call_hours": pick.randint(1, 6)} for name in "abc"}
    return Case(
        daily_load(7, 720, seed),
        units=[unit(f"G{i}", 30 + 3 * i, 0.08, 12) for i in range(16)],
        storage=[store("Battery", 20, 40), store("Pumped", 10, 80, initial_charge=pick.choice([0, 1]))],
        demand=[{"name": name, "class": name, "mw": pick.randint(10, 60), "product": name} for name in "abc"],
        draws=150,
        seed=seed,
        settings={
            "products": products,
            "load.uncertainty": 0.03,
            "dispatch.order": pick.sample(["demand", "storage"], 2),
            "dispatch.storage_policy": pick.choice(["duration", "time-to-go"]),
        },
    )


def assert_each_variant_is_its_own_run(study):
    """Returns the years of the system as it is."""
    parts, worst = list(study.system.offered.part_mw), Variant.of(study.system)
    variants = [
        worst,
        worst.with_firm(5),
        replace(worst, peak_mw=0.98 * worst.peak_mw),
        *(replace(worst, part=part, size=1.01 if part.name == "units" else 1.5) for part in parts),
    ]
    found = SampledYears(study, parts, 1, silent).totals(variants, "eue_mwh")
    for variant, years in zip(variants, found, strict=True):
        run = simulator.run(replace(study, system=variant.applied_to(study.system)), jobs=1)
        np.testing.assert_allclose(years, run.dataset["year_eue_mwh"], atol=1e-6, err_msg=str(variant))
    return found[0]


@pytest.mark.parametrize("seed", range(4))
def test_every_year_of_every_better_system_is_that_of_its_own_run(seed):
    assert 0.02 < (assert_each_variant_is_its_own_run(rescued_case(seed).study()) > 0).mean() < 0.9


@pytest.mark.parametrize("seed", range(10))
def test_so_too_with_a_real_fleet(seed):
    pick = random.Random(seed)
    case = with_real_fleet(random_case(pick), pick).but(
        {"resources.firm_mw": pick.choice([0, 40, 80])}, draws=10
    )
    assert_each_variant_is_its_own_run(case.study())


@pytest.mark.parametrize("seed", range(6))
def test_so_too_with_several_areas(seed):
    assert_each_variant_is_its_own_run(random_network(random.Random(seed), hours=100).study(draws=10))
