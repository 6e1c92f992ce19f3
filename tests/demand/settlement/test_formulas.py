"""The worked numbers of "PJM PRD vs DR Table Comparison", and its other formulas by hand."""

import inspect

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from simulator import demand

shortfalls = st.lists(st.floats(0, 200), min_size=1, max_size=60)


def test_an_action_of_20_mw_is_added_back_to_a_peak_of_70():
    assert demand.peak_load_contribution_mw(70, 20) == 90


def test_a_peak_of_100_with_a_mesl_of_70_is_a_reduction_of_30():
    assert demand.prd_nominal_mw(100, 70) == 30


@pytest.mark.parametrize(("fsl_mw", "nominated_mw"), [(40, 30), (69, 1), (70, 0), (85, 0)])
def test_a_firm_service_level_must_be_below_the_winter_plc_of_70(fsl_mw, nominated_mw):
    assert (
        demand.fsl_nominated_mw(100, 70, fsl_mw) == demand.fsl_nominated_mw(70, 100, fsl_mw) == nominated_mw
    )


def test_a_drop_of_20_gets_down_to_80_in_summer_and_50_in_winter():
    drop_mw = demand.gld_nominated_mw(100, 70, 20)
    assert [demand.gld_expected_load_mw(plc_mw, drop_mw) for plc_mw in (100, 70)] == [80, 50]


def test_a_drop_cannot_exceed_the_lower_plc():
    assert demand.gld_nominated_mw(100, 70, 90) == 70


@pytest.mark.parametrize(
    "reduction_mw",
    [
        demand.prd_nominal_mw(100, 70),
        demand.fsl_nominated_mw(100, 70, 40),
        demand.gld_nominated_mw(100, 70, 30),
    ],
)
def test_30_mw_are_32_4_in_the_auction_and_3240_dollars_a_day(reduction_mw):
    auction_mw = demand.auction_mw(reduction_mw, 1.08)
    assert auction_mw == approx(32.4)
    assert demand.daily_value(auction_mw, 100) == approx(3240)


def test_the_adjustment_factor_only_raises_the_mesl():
    assert demand.prd_adjustment_factor(10_200, 300, 180, 10_000, 400) == approx(10_080 / 9600)
    assert demand.prd_adjustment_factor(9000, 300, 180, 10_000, 400) == 1
    assert demand.prd_expected_load_mw(70, 1.05) == approx(73.5)


def test_the_winter_peak_is_adjusted_by_the_mean_of_five_peaks():
    assert demand.adjusted_winter_peak_mw(70, 8400, [9000, 8000, 7800, 7700, 7500]) == approx(73.5)


def test_prd_is_measured_by_its_highest_hour():
    assert demand.prd_shortfall_mw([75, 80, 60], 70) == 10
    assert demand.prd_shortfall_mw([65, 60], 70) == 0


def test_dr_is_measured_hour_by_hour_and_never_below_0():
    performance_mw = demand.fsl_performance_mw(70, [30, 55, 85])
    assert performance_mw.tolist() == [40, 15, 0]
    assert demand.dr_shortfall_mw(30, performance_mw).tolist() == [0, 15, 30]
    assert demand.dr_over_performance_mw(30, performance_mw).tolist() == [10, 0, 0]


def test_a_drop_is_measured_from_the_lower_of_comparison_load_and_plc():
    assert demand.gld_performance_mw(100, [90, 120, 130], [75, 75, 105]).tolist() == [15, 25, 0]


@pytest.mark.parametrize(("price", "per_day"), [(50, 70), (100, 120), (200, 240)])
def test_prd_pays_20_percent_or_20_dollars_more(price, per_day):
    assert demand.prd_penalty_rate(price, 1.08) == approx(per_day * 1.08 * 365)


def test_prd_pays_only_for_a_new_worst_and_at_most_for_its_whole_reduction():
    paid_mw = demand.prd_penalties([10, 4, 15, 15, 50, 60], 30, 100, 1.08) / (120 * 1.08 * 365)
    assert paid_mw == approx([10, 0, 5, 0, 15, 0])
    assert demand.prd_penalty_cap(30, 100, 1.08) == approx(1.2 * 3240 * 365)


def test_dr_pays_each_time_until_45_hours_of_its_auction_mw():
    assert demand.dr_penalty_rate(300) == 3650
    assert demand.dr_penalty_cap(300, 32.4) == approx(1.5 * 300 * 365 * 32.4)
    assert demand.dr_penalties([30] * 50, 300, 32.4) / 3650 == approx([30] * 48 + [18, 0])


@given(shortfalls, st.floats(0, 100))
def test_a_further_shortfall_never_lowers_a_penalty_nor_passes_its_cap(shortfalls_mw, reduction_mw):
    for paid, cap in (
        (
            demand.prd_penalties(shortfalls_mw, reduction_mw, 100, 1.08),
            demand.prd_penalty_cap(reduction_mw, 100, 1.08),
        ),
        (demand.dr_penalties(shortfalls_mw, 300, reduction_mw), demand.dr_penalty_cap(300, reduction_mw)),
    ):
        assert paid.min() >= 0
        assert paid.sum() <= cap + 1e-6


@pytest.mark.parametrize(("collected", "paid"), [(1e6, [3650, 10_950]), (4000, [1000, 3000]), (0, [0, 0])])
def test_bonuses_are_limited_to_the_charges_collected(collected, paid):
    assert demand.dr_bonuses([1, 3], 300, collected, 4) == approx(paid)


@pytest.mark.parametrize("name", demand.__all__)
def test_each_public_formula_names_its_source(name):
    assert "Source:" in inspect.getdoc(getattr(demand, name))
