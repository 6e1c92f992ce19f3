"""Demand-side files, against sums by hand."""

import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import simulator
from simulator.cli.summaries.demand import print_demand_side

PRD_RATE, DR_RATE = 120 * 1.08 * 365, 3650
MARKET = "[market]\nfpr = 1.08\nprice = 100\nnet_cone = 300\n"
SITE = "[prd]\nexpected_peak_mw = 100\nmesl_mw = 70\n[dr]\nsummer_plc_mw = 100\nwinter_plc_mw = 70\nfsl_mw = 40\n"
TABLE = '[registrations]\nfile = "sites.csv"\n'
SITES = """name,expected_peak_mw,mesl_mw,kind,summer_plc_mw,winter_plc_mw,fsl_mw,drop_mw
Mill,100,70,fsl,100,70,40,
Shop,,,GLD,20,30,,5
"""


def event(day, **keys):
    return f"[[events]]\ndate = {day}\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())


@pytest.fixture
def compare(tmp_path):
    def call(text, overrides=None, sites=SITES, **options):
        (tmp_path / "sites.csv").write_text(sites, encoding="utf-8")
        hours = pd.date_range("2018-07-05", periods=48, freq="h", name="hour_beginning")
        pd.DataFrame({"mill": 60.0 + hours.hour, "Shop": 12.0}, hours).to_csv(tmp_path / "metered.csv")
        pd.DataFrame({"Shop": 16.0}, hours).to_csv(tmp_path / "comparison.csv")
        (tmp_path / "site.toml").write_text(MARKET + text, encoding="utf-8")
        return simulator.demand_side(tmp_path / "site.toml", overrides, **options)

    return call


def test_events_are_taken_in_order_of_date(compare):
    result = compare(
        SITE + event("2019-01-21", metered_mw=[55, 85]) + event("2018-07-05", metered_mw=[75, 80])
    )
    assert result.tables["prd_events"]["penalty"].tolist() == approx([10 * PRD_RATE, 5 * PRD_RATE])
    hours = result.tables["dr_hours"]
    assert hours["shortfall_mw"].tolist() == [5, 10, 15, 30]
    assert hours["above_expected_mw"].tolist() == [35, 40, 15, 45]
    assert result.summary["dr"]["penalty"] == approx(60 * DR_RATE)


def test_settlement_needs_no_event(compare):
    summary = compare(SITE).summary
    keys = ("auction_mw", "daily_value", "daily_load_charge", "daily_net_charge", "penalty")
    assert [summary["prd"][key] for key in keys] == approx([32.4, 3240, 7000, 7000, 0])
    assert [summary["dr"][key] for key in keys] == approx([32.4, 3240, 10_000, 6760, 0])


@pytest.mark.parametrize(("absent", "present"), [("prd", "dr"), ("dr", "prd")])
def test_one_side_may_be_left_out(compare, tmp_path, absent, present):
    summary = compare(SITE + event("2018-07-05", metered_mw=80), {absent: None}, out=tmp_path / "out").summary
    assert summary[absent] is None
    assert summary[present]["penalty"] == approx(10 * {"prd": PRD_RATE, "dr": DR_RATE}[present])


def test_add_backs_and_both_adjustments_apply(compare):
    zone = {"peak_forecast_mw": 1000, "expected_peak_mw": 200}
    zone |= {"winter_normalized_peak_mw": 880, "winter_coincident_peaks_mw": [800] * 5}
    text = SITE + event("2019-01-21", metered_mw=[80], zone_load_mw=1000, prd_load_mw=150, add_backs_mw=30)
    summary = compare(text, {"zone": zone, "dr.winter_add_back_mw": 10}).summary
    assert summary["prd"]["worst_shortfall_mw"] == approx(80 - 70 * 1.1)
    assert summary["dr"]["nominated_mw"] == 40
    assert summary["dr"]["shortfall_mwh"] == approx(40 - (80 * 1.1 - 80))


def test_each_delivery_year_starts_afresh(compare):
    with pytest.warns(simulator.StudyWarning, match="'2018/19', '2019/20'"):
        result = compare(SITE + event("2019-05-31", metered_mw=[80]) + event("2019-06-01", metered_mw=[80]))
    assert result.summary["prd"]["penalty"] == approx(20 * PRD_RATE)


def test_bonuses_come_from_the_same_hours_penalties(compare):
    loads = {
        "metered_mw": "{ Mill = [72, 60, 80], shop = [11, 11, 14] }",
        "comparison_mw": "{ Shop = [25, 25, 25] }",
    }
    sites = compare(TABLE + event("2018-07-05", **loads)).summary["sites"]
    # Mill is short by 2, 0 and 10 MW, and Shop over by 4, 4 and 1.
    assert sites["Shop"]["dr_bonus"] == approx((2 + 0 + 1) * DR_RATE)
    assert sites["Mill"]["dr_bonus"] == 0


@pytest.mark.parametrize(("metered_mw", "bonus"), [(30, 5000), (40, 0), (60, 0)])
def test_only_load_below_the_firm_service_level_shares_the_markets_charges(compare, metered_mw, bonus):
    text = SITE + event(
        "2018-07-05", metered_mw=[metered_mw], charges_collected=50_000, over_performance_mwh=100
    )
    assert compare(text).summary["dr"]["bonus"] == approx(bonus)


def test_the_comparison_that_is_printed_has_the_requirements(compare, capsys):
    print_demand_side(compare(SITE).summary)
    lines = [line.split("  ")[0] for line in capsys.readouterr().out.splitlines()]
    assert {"Interval metering", "Supervisory control", "Dynamic retail rates", "Energy market bid"} <= set(
        lines
    )


def test_a_table_takes_its_events_from_series(compare, tmp_path):
    series = '[metered]\nfile = "metered.csv"\n[comparison]\nfile = "comparison.csv"\n'
    result = compare(TABLE + series + event("2018-07-05", hours=[22, 25]), out=tmp_path / "out")
    hours = pd.read_csv(tmp_path / "out" / "dr_hours.csv")
    assert hours["metered_mw"].tolist() == [82, 83, 60, 12, 12, 12]
    assert hours["shortfall_mw"].tolist() == [12, 13, 0, 1, 1, 1]
    assert result.summary["dr"]["nominated_mw"] == 35
    assert result.summary["warnings"] == []
    assert xr.load_dataset(tmp_path / "out" / "results.nc")["prd_penalty"].sel(site="Mill") == approx(
        13 * PRD_RATE
    )


def test_one_site_takes_a_lone_column_whatever_its_header(compare):
    result = compare(
        SITE + event("2018-07-05", hours=[12, 14]), {"metered": {"file": "metered.csv", "column": "mill"}}
    )
    assert result.tables["dr_hours"]["metered_mw"].tolist() == [72, 73]


@pytest.mark.parametrize(
    ("overrides", "warning"),
    [
        ({"dr.fsl_mw": 70}, "nothing is nominated"),
        ({"dr.drop_mw": 5}, "drop_mw is not used"),
        ({"dr.kind": "gld", "dr.drop_mw": 90}, "only 70 MW is nominated"),
        ({"dr.kind": "gld", "dr.drop_mw": 20}, "there is no comparison_mw"),
        ({"metered.file": "metered.csv"}, "no event sets hours"),
        ({"zone": {"peak_forecast_mw": 1000, "expected_peak_mw": 200}}, "no event sets zone_load_mw"),
    ],
)
def test_what_is_not_used_is_named(compare, overrides, warning):
    assert warning in " ".join(
        compare(SITE + event("2018-07-05", metered_mw=[60]), overrides).summary["warnings"]
    )


@pytest.mark.parametrize(
    ("text", "overrides", "problem"),
    [
        ("", {}, r"Describe one site under \[prd\]"),
        (SITE + TABLE, {}, "or else name a table"),
        (SITE, {"market.net_cone": None}, "net_cone is missing.* Add net_cone"),
        (SITE, {"market.fpr": 108}, "108 must be less than 2"),
        (SITE, {"prd.mesl_mw": 101}, "is no reduction"),
        (SITE, {"dr.kind": "gld"}, "needs drop_mw"),
        (SITE, {"dr.fls_mw": 1}, "Did you mean 'fsl_mw'"),
        (SITE + event("2018-07-05"), {}, r"events\[0\]: the event needs either metered_mw"),
        (SITE + event('"5 July"', metered_mw=[1]), {}, "is not a date"),
        (SITE + event("2018-07-05", metered_mw=[1, -2]), {}, r"metered_mw\[1\]: -2"),
        (SITE + event("2018-07-05", metered_mw=[1], zone_load_mw=9, prd_load_mw=1), {}, r"Under \[zone\]"),
        (SITE + event("2018-07-05", hours=[1, 2]), {}, r"Add \[metered\]"),
        (
            SITE + event("2018-07-05", metered_mw=[0], charges_collected=1, over_performance_mwh=1),
            {},
            "alone have 40",
        ),
        (TABLE + event("2018-07-05", metered_mw=[1]), {}, "needs a site's name"),
        (TABLE + event("2018-07-05", metered_mw="{ Mil = [1] }"), {}, "Did you mean 'Mill'"),
        (TABLE + event("2018-07-05", metered_mw="{ Mill = [1], Shop = [1, 2] }"), {}, "1 and 2 hours"),
        (TABLE + event("2018-07-06", hours=[22, 26]), {"metered.file": "metered.csv"}, "lacks the load"),
    ],
)
def test_bad_input_is_named(compare, text, overrides, problem):
    with pytest.raises(simulator.InputError, match=problem):
        compare(text, overrides)


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("Farm,10,,,,,,", "row 4, mesl_mw: this key is required"),
        ("Farm,,,,,,,", "only a name"),
        ("mill,9,1,,,,,", "also the name at .*row 2"),
    ],
)
def test_a_bad_registration_is_named_by_its_row(compare, row, problem):
    with pytest.raises(simulator.InputError, match=f"sites.csv.*{problem}"):
        compare(TABLE, sites=f"{SITES}{row}\n")
