"""The formulas of Price Responsive Demand (PRD) and of Demand Resources (DR).

Each cites its row of "PJM PRD vs DR Table Comparison", which summarises PJM Manual 18, revision 37.
Prices are in $/MW-day. Arguments that are by hour or by event are sequences, and give arrays.
"""

from collections.abc import Sequence
from statistics import fmean

import numpy as np
from numpy.typing import ArrayLike

from simulator.common.arrays import Floats

DAYS = 365


def peak_load_contribution_mw(metered_peak_mw: float, add_back_mw: float = 0.0) -> float:
    """The PLC in MW: the peak that would have been metered with no DR action.

    Source: the comparison, Baseline Before Response Assumed for Auction.
    """
    return metered_peak_mw + add_back_mw


def prd_nominal_mw(expected_peak_mw: float, mesl_mw: float) -> float:
    """The Expected Peak Load Value less the Maximum Emergency Service Level, in MW.

    Source: the comparison, Nominal Reduction Value.
    """
    return max(expected_peak_mw - mesl_mw, 0.0)


def fsl_nominated_mw(summer_plc_mw: float, winter_plc_mw: float, fsl_mw: float) -> float:
    """The lower PLC less the Firm Service Level, in MW. A level at or above that PLC earns nothing.

    Source: the comparison, Nominal Reduction Value.
    """
    return max(min(summer_plc_mw, winter_plc_mw) - fsl_mw, 0.0)


def gld_nominated_mw(summer_plc_mw: float, winter_plc_mw: float, drop_mw: float) -> float:
    """The Guaranteed Load Drop in MW, which cannot exceed the lower PLC.

    Source: the comparison, Nominal Reduction Value.
    """
    return min(drop_mw, summer_plc_mw, winter_plc_mw)


def prd_adjustment_factor(
    zone_load_mw: float,
    prd_load_mw: float,
    add_backs_mw: float,
    peak_forecast_mw: float,
    expected_peak_mw: float,
) -> float:
    """The zone's load other than PRD over its forecast, and at least 1. All five are the zone's, in MW.

    Source: the comparison, Adjustments to Expected Performance.
    """
    return max(1.0, (zone_load_mw - prd_load_mw + add_backs_mw) / (peak_forecast_mw - expected_peak_mw))


def adjusted_winter_peak_mw(
    winter_plc_mw: float, normalized_peak_mw: float, coincident_peaks_mw: Sequence[float]
) -> float:
    """The winter PLC in MW, times the zone's weather-normalized winter peak over the mean of its five peaks.

    Source: the comparison, Adjustments to Expected Performance.
    """
    return winter_plc_mw * normalized_peak_mw / fmean(coincident_peaks_mw)


def prd_expected_load_mw(mesl_mw: float, adjustment_factor: float = 1.0) -> float:
    """The most MW that PRD may draw in an event: the adjusted MESL.

    Source: the comparison, Expected Performance.
    """
    return mesl_mw * adjustment_factor


def fsl_expected_load_mw(fsl_mw: float) -> float:
    """The most MW that DR on a Firm Service Level may draw in an event: that level, in either season.

    Source: the comparison, Expected Performance.
    """
    return fsl_mw


def gld_expected_load_mw(peak_mw: float, drop_mw: float) -> float:
    """The MW that a Guaranteed Load Drop must get down to, from the season's `peak_mw`.

    Source: the comparison, Expected Performance.
    """
    return max(peak_mw - drop_mw, 0.0)


def prd_shortfall_mw(metered_mw: ArrayLike, expected_load_mw: float) -> float:
    """An event's highest hourly load less the adjusted MESL, in MW and not below 0.

    Source: the comparison, Performance Measurement.
    """
    return max(float(np.max(metered_mw)) - expected_load_mw, 0.0)


def fsl_performance_mw(peak_mw: float, metered_mw: ArrayLike) -> Floats:
    """Each hour's reduction in MW, from the summer PLC or the Adjusted Winter Peak Load. We keep it from below 0.

    Source: the comparison, Performance Measurement.
    """
    return np.maximum(peak_mw - np.asarray(metered_mw, float), 0.0)


def gld_performance_mw(peak_mw: float, comparison_mw: ArrayLike, metered_mw: ArrayLike) -> Floats:
    """As `fsl_performance_mw`, but from the comparison load where that is lower. In MW.

    Source: the comparison, Performance Measurement.
    """
    return np.maximum(np.minimum(comparison_mw, peak_mw) - np.asarray(metered_mw, float), 0.0)


def dr_shortfall_mw(nominated_mw: float, performance_mw: ArrayLike) -> Floats:
    """Each hour's nominated value less its measured performance, in MW and not below 0.

    Source: our reading of the comparison, Performance Measurement.
    """
    return np.maximum(nominated_mw - np.asarray(performance_mw, float), 0.0)


def dr_over_performance_mw(nominated_mw: float, performance_mw: ArrayLike) -> Floats:
    """Each hour's measured performance above the nominated value, in MW.

    Source: our reading of the comparison, Non-Performance Compliance Penalties.
    """
    return np.maximum(np.asarray(performance_mw, float) - nominated_mw, 0.0)


def prd_penalty_rate(price: float, fpr: float) -> float:
    """$ for each MW of shortfall: a year at the price plus 20%, or plus $20/MW-day if that is more.

    Source: the comparison, Non-Performance Compliance Penalties. The 365 days are our reading.
    """
    return (price + max(0.2 * price, 20.0)) * fpr * DAYS


def prd_penalty_cap(nominal_mw: float, price: float, fpr: float) -> float:
    """The most $ that PRD forfeits in a year: its whole capacity payment, and the addition to it.

    Source: the comparison, Non-Performance Compliance Penalties.
    """
    return nominal_mw * prd_penalty_rate(price, fpr)


def prd_penalties(shortfalls_mw: ArrayLike, nominal_mw: float, price: float, fpr: float) -> Floats:
    """$ for each of a year's events, in order. Only a shortfall above the earlier worst pays, up to the cap.

    Source: the comparison, Non-Performance Compliance Penalties.
    """
    so_far = np.maximum.accumulate(np.asarray(shortfalls_mw, float)) * prd_penalty_rate(price, fpr)
    return np.diff(np.minimum(so_far, prd_penalty_cap(nominal_mw, price, fpr)), prepend=0.0)


def dr_penalty_rate(net_cone: float) -> float:
    """$ for each MWh of shortfall.

    Source: the comparison, Non-Performance Compliance Penalties. That it is by the hour is our reading.
    """
    return net_cone * DAYS / 30


def dr_penalty_cap(net_cone: float, auction_mw: float) -> float:
    """The most $ that DR pays in a year.

    Source: the comparison, Non-Performance Compliance Penalties. That it is for each auction MW is our reading.
    """
    return 1.5 * net_cone * DAYS * auction_mw


def dr_penalties(shortfalls_mw: ArrayLike, net_cone: float, auction_mw: float) -> Floats:
    """$ for each of a year's event hours, in order. Every shortfall pays, until the cap is reached.

    Source: the comparison, Non-Performance Compliance Penalties.
    """
    so_far = np.cumsum(np.asarray(shortfalls_mw, float)) * dr_penalty_rate(net_cone)
    return np.diff(np.minimum(so_far, dr_penalty_cap(net_cone, auction_mw)), prepend=0.0)


def dr_bonuses(
    over_performance_mwh: ArrayLike,
    net_cone: float,
    charges_collected: float,
    all_over_performance_mwh: float,
) -> Floats:
    """$ for over-performance at the penalty rate, cut in proportion where the $ collected would not cover all.

    Source: the comparison, Non-Performance Compliance Penalties. The rate and the sharing are our reading.
    """
    affordable = charges_collected / all_over_performance_mwh if all_over_performance_mwh > 0 else 0.0
    return np.asarray(over_performance_mwh, float) * min(dr_penalty_rate(net_cone), affordable)


def auction_mw(reduction_mw: float, fpr: float) -> float:
    """The MW that PRD takes off the demand curve, or that DR offers as supply.

    Source: the comparison, Accounting in Capacity Auction.
    """
    return reduction_mw * fpr


def daily_value(auction_mw: float, price: float) -> float:
    """$ a day that PRD saves, or that DR is paid.

    Source: the comparison, Auction Settlement.
    """
    return auction_mw * price


def daily_load_charge(peak_mw: float, price: float) -> float:
    """$ a day that the site pays as a load: PRD on its MESL, and DR on its PLC.

    Source: the comparison, Auction Settlement.
    """
    return peak_mw * price
