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
    """Calculate a site's peak load contribution (PLC), which is its peak load without demand response.

    Parameters
    ----------
    metered_peak_mw : float
        The site's metered peak, in MW.
    add_back_mw : float, default 0
        The amount by which demand response reduced that peak, in MW.

    Returns
    -------
    float
        The metered peak plus the add-back, in MW.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Baseline Before Response Assumed for Auction.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.peak_load_contribution_mw(70, add_back_mw=20)
    90
    """
    return metered_peak_mw + add_back_mw


def prd_nominal_mw(expected_peak_mw: float, mesl_mw: float) -> float:
    """Calculate the nominal reduction of Price Responsive Demand (PRD).

    Parameters
    ----------
    expected_peak_mw : float
        The Expected Peak Load Value, in MW.
    mesl_mw : float
        The Maximum Emergency Service Level (MESL), in MW.

    Returns
    -------
    float
        The expected peak minus the MESL, in MW, or 0 if that is negative.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Nominal Reduction Value.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.prd_nominal_mw(expected_peak_mw=100, mesl_mw=70)
    30
    """
    return max(expected_peak_mw - mesl_mw, 0.0)


def fsl_nominated_mw(summer_plc_mw: float, winter_plc_mw: float, fsl_mw: float) -> float:
    """Calculate the nominated value of a Demand Resource with a Firm Service Level.

    Parameters
    ----------
    summer_plc_mw : float
        The summer peak load contribution (PLC), in MW.
    winter_plc_mw : float
        The winter PLC, in MW.
    fsl_mw : float
        The Firm Service Level, in MW.

    Returns
    -------
    float
        The lower of the two PLCs minus the Firm Service Level, in MW, or 0 if that is negative.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Nominal Reduction Value.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.fsl_nominated_mw(summer_plc_mw=100, winter_plc_mw=70, fsl_mw=40)
    30
    """
    return max(min(summer_plc_mw, winter_plc_mw) - fsl_mw, 0.0)


def gld_nominated_mw(summer_plc_mw: float, winter_plc_mw: float, drop_mw: float) -> float:
    """Calculate the nominated value of a Demand Resource with a Guaranteed Load Drop.

    Parameters
    ----------
    summer_plc_mw : float
        The summer peak load contribution (PLC), in MW.
    winter_plc_mw : float
        The winter PLC, in MW.
    drop_mw : float
        The Guaranteed Load Drop, in MW.

    Returns
    -------
    float
        The Guaranteed Load Drop, capped at the lower of the two PLCs, in MW.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Nominal Reduction Value.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.gld_nominated_mw(summer_plc_mw=100, winter_plc_mw=70, drop_mw=20)
    20
    >>> demand.gld_nominated_mw(summer_plc_mw=100, winter_plc_mw=70, drop_mw=90)
    70
    """
    return min(drop_mw, summer_plc_mw, winter_plc_mw)


def prd_adjustment_factor(
    zone_load_mw: float,
    prd_load_mw: float,
    add_backs_mw: float,
    peak_forecast_mw: float,
    expected_peak_mw: float,
) -> float:
    """Calculate the factor that raises the load allowed to Price Responsive Demand (PRD) in an event.

    The factor is the zone's actual load excluding PRD, divided by the forecast of that load:
    `(zone_load_mw - prd_load_mw + add_backs_mw) / (peak_forecast_mw - expected_peak_mw)`.

    Parameters
    ----------
    zone_load_mw : float
        The zone's actual load, in MW.
    prd_load_mw : float
        The actual load of all PRD in the zone, in MW.
    add_backs_mw : float
        The load reductions that are added back to the zone's load, in MW.
    peak_forecast_mw : float
        The zone's peak load forecast, in MW.
    expected_peak_mw : float
        The Expected Peak Load Value of all PRD in the zone, in MW.

    Returns
    -------
    float
        The adjustment factor. If the ratio is below 1, the factor is 1.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Adjustments to Expected Performance.

    Examples
    --------
    >>> from simulator import demand
    >>> round(demand.prd_adjustment_factor(10_200, 300, 180, 10_000, 400), 2)
    1.05
    """
    return max(1.0, (zone_load_mw - prd_load_mw + add_backs_mw) / (peak_forecast_mw - expected_peak_mw))


def adjusted_winter_peak_mw(
    winter_plc_mw: float, normalized_peak_mw: float, coincident_peaks_mw: Sequence[float]
) -> float:
    """Calculate a site's Adjusted Winter Peak Load.

    Parameters
    ----------
    winter_plc_mw : float
        The site's winter peak load contribution (PLC), in MW.
    normalized_peak_mw : float
        The zone's weather-normalized winter peak, in MW.
    coincident_peaks_mw : sequence of float
        The zone's five winter coincident peaks, in MW.

    Returns
    -------
    float
        `winter_plc_mw * normalized_peak_mw / mean(coincident_peaks_mw)`, in MW.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Adjustments to Expected Performance.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.adjusted_winter_peak_mw(70, 8400, [8300, 8100, 8000, 7900, 7700])
    73.5
    """
    return winter_plc_mw * normalized_peak_mw / fmean(coincident_peaks_mw)


def prd_expected_load_mw(mesl_mw: float, adjustment_factor: float = 1.0) -> float:
    """Calculate the maximum load that Price Responsive Demand (PRD) may draw in an event.

    Parameters
    ----------
    mesl_mw : float
        The Maximum Emergency Service Level (MESL), in MW.
    adjustment_factor : float, default 1
        The ratio from `prd_adjustment_factor`.

    Returns
    -------
    float
        The MESL multiplied by the adjustment factor, in MW.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Expected Performance.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.prd_expected_load_mw(70, adjustment_factor=1.05)
    73.5
    """
    return mesl_mw * adjustment_factor


def fsl_expected_load_mw(fsl_mw: float) -> float:
    """Return the maximum load that a Demand Resource with a Firm Service Level may draw in an event.

    Parameters
    ----------
    fsl_mw : float
        The Firm Service Level, in MW.

    Returns
    -------
    float
        The Firm Service Level itself, in MW. It is not adjusted in either summer or winter.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Expected Performance.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.fsl_expected_load_mw(40)
    40
    """
    return fsl_mw


def gld_expected_load_mw(peak_mw: float, drop_mw: float) -> float:
    """Calculate the maximum load that a Demand Resource with a Guaranteed Load Drop may draw in an event.

    Parameters
    ----------
    peak_mw : float
        The site's peak for the season, in MW. This is its peak load contribution in summer, and its Adjusted
        Winter Peak Load in winter.
    drop_mw : float
        The Guaranteed Load Drop, in MW.

    Returns
    -------
    float
        The season's peak minus the Guaranteed Load Drop, in MW, or 0 if that is negative.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Expected Performance.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.gld_expected_load_mw(peak_mw=100, drop_mw=20)
    80
    >>> demand.gld_expected_load_mw(peak_mw=70, drop_mw=20)
    50
    """
    return max(peak_mw - drop_mw, 0.0)


def prd_shortfall_mw(metered_mw: ArrayLike, expected_load_mw: float) -> float:
    """Calculate the shortfall of Price Responsive Demand (PRD) in one event.

    Parameters
    ----------
    metered_mw : array-like
        The metered load in each hour of the event, in MW.
    expected_load_mw : float
        The adjusted Maximum Emergency Service Level from `prd_expected_load_mw`, in MW.

    Returns
    -------
    float
        The highest hourly load minus the expected load, in MW, or 0 if that is negative.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Performance Measurement.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.prd_shortfall_mw([75, 80, 60], expected_load_mw=70)
    10.0
    """
    return max(float(np.max(metered_mw)) - expected_load_mw, 0.0)


def fsl_performance_mw(peak_mw: float, metered_mw: ArrayLike) -> Floats:
    """Calculate the hourly load reduction of a Demand Resource with a Firm Service Level.

    Parameters
    ----------
    peak_mw : float
        The site's peak for the season, in MW. This is its peak load contribution in summer, and its Adjusted
        Winter Peak Load in winter.
    metered_mw : array-like
        The metered load in each hour of the event, in MW.

    Returns
    -------
    numpy.ndarray
        The peak minus the metered load in each hour, in MW. Negative values are set to 0.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Performance Measurement. Setting negative values to 0 is rasim's
    own choice.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.fsl_performance_mw(70, [30, 55, 85]).tolist()
    [40.0, 15.0, 0.0]
    """
    return np.maximum(peak_mw - np.asarray(metered_mw, float), 0.0)


def gld_performance_mw(peak_mw: float, comparison_mw: ArrayLike, metered_mw: ArrayLike) -> Floats:
    """Calculate the hourly load reduction of a Demand Resource with a Guaranteed Load Drop.

    The reduction is measured from the lower of the comparison load and the peak. In other respects, it is
    calculated as in `fsl_performance_mw`.

    Parameters
    ----------
    peak_mw : float
        The site's peak for the season, in MW. This is its peak load contribution in summer, and its Adjusted
        Winter Peak Load in winter.
    comparison_mw : array-like
        The load that the site would have drawn in each hour with no event, in MW.
    metered_mw : array-like
        The metered load in each hour of the event, in MW.

    Returns
    -------
    numpy.ndarray
        The reduction in each hour, in MW. Negative values are set to 0.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Performance Measurement.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.gld_performance_mw(100, comparison_mw=[90, 120, 130], metered_mw=[75, 75, 105]).tolist()
    [15.0, 25.0, 0.0]
    """
    return np.maximum(np.minimum(comparison_mw, peak_mw) - np.asarray(metered_mw, float), 0.0)


def dr_shortfall_mw(nominated_mw: float, performance_mw: ArrayLike) -> Floats:
    """Calculate the hourly shortfall of a Demand Resource.

    Parameters
    ----------
    nominated_mw : float
        The nominated value, in MW.
    performance_mw : array-like
        The measured reduction in each hour, in MW.

    Returns
    -------
    numpy.ndarray
        The nominated value minus the performance in each hour, in MW. Negative values are set to 0.

    References
    ----------
    Source: rasim's interpretation of "PJM PRD vs DR Table Comparison", Performance Measurement.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.dr_shortfall_mw(30, [40, 15, 0]).tolist()
    [0.0, 15.0, 30.0]
    """
    return np.maximum(nominated_mw - np.asarray(performance_mw, float), 0.0)


def dr_over_performance_mw(nominated_mw: float, performance_mw: ArrayLike) -> Floats:
    """Calculate the hourly over-performance of a Demand Resource.

    Parameters
    ----------
    nominated_mw : float
        The nominated value, in MW.
    performance_mw : array-like
        The measured reduction in each hour, in MW.

    Returns
    -------
    numpy.ndarray
        The performance in each hour minus the nominated value, in MW. Negative values are set to 0.

    References
    ----------
    Source: rasim's interpretation of "PJM PRD vs DR Table Comparison", Non-Performance Compliance Penalties.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.dr_over_performance_mw(30, [40, 15, 0]).tolist()
    [10.0, 0.0, 0.0]
    """
    return np.maximum(np.asarray(performance_mw, float) - nominated_mw, 0.0)


def prd_penalty_rate(price: float, fpr: float) -> float:
    """Calculate the penalty rate of Price Responsive Demand (PRD).

    The capacity price is increased by 20% or by $20/MW-day, whichever is greater. The rate is that increased
    price, multiplied by `fpr` and by 365 days.

    Parameters
    ----------
    price : float
        The capacity price, in $/MW-day.
    fpr : float
        The Forecast Pool Requirement, as a ratio such as 1.08.

    Returns
    -------
    float
        The rate, in $ for each MW of shortfall.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Non-Performance Compliance Penalties. The factor of 365 days is
    rasim's interpretation.

    Examples
    --------
    >>> from simulator import demand
    >>> round(demand.prd_penalty_rate(price=100, fpr=1.08))
    47304
    """
    return (price + max(0.2 * price, 20.0)) * fpr * DAYS


def prd_penalty_cap(nominal_mw: float, price: float, fpr: float) -> float:
    """Calculate the maximum penalty that Price Responsive Demand (PRD) can incur in a year.

    The cap is the nominal reduction multiplied by `prd_penalty_rate`. It equals the whole year's capacity
    payment, plus the surcharge that the penalty rate adds to the price.

    Parameters
    ----------
    nominal_mw : float
        The nominal reduction, in MW.
    price : float
        The capacity price, in $/MW-day.
    fpr : float
        The Forecast Pool Requirement, as a ratio such as 1.08.

    Returns
    -------
    float
        The cap, in $.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Non-Performance Compliance Penalties.

    Examples
    --------
    >>> from simulator import demand
    >>> round(demand.prd_penalty_cap(nominal_mw=30, price=100, fpr=1.08))
    1419120
    """
    return nominal_mw * prd_penalty_rate(price, fpr)


def prd_penalties(shortfalls_mw: ArrayLike, nominal_mw: float, price: float, fpr: float) -> Floats:
    """Calculate the penalty of Price Responsive Demand (PRD) for each event of a year.

    An event is charged only for the amount by which its shortfall exceeds the largest earlier shortfall of
    the year. The year's total is limited to `prd_penalty_cap`.

    Parameters
    ----------
    shortfalls_mw : array-like
        The shortfall in each of the year's events, in time order, in MW.
    nominal_mw : float
        The nominal reduction, in MW.
    price : float
        The capacity price, in $/MW-day.
    fpr : float
        The Forecast Pool Requirement, as a ratio such as 1.08.

    Returns
    -------
    numpy.ndarray
        The penalty for each event, in $.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Non-Performance Compliance Penalties.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.prd_penalties([10, 4, 15], nominal_mw=30, price=100, fpr=1.08).round().tolist()
    [473040.0, 0.0, 236520.0]
    """
    so_far = np.maximum.accumulate(np.asarray(shortfalls_mw, float)) * prd_penalty_rate(price, fpr)
    return np.diff(np.minimum(so_far, prd_penalty_cap(nominal_mw, price, fpr)), prepend=0.0)


def dr_penalty_rate(net_cone: float) -> float:
    """Calculate the penalty rate of a Demand Resource.

    Parameters
    ----------
    net_cone : float
        The Net Cost of New Entry (Net CONE), in $/MW-day.

    Returns
    -------
    float
        `net_cone * 365 / 30`, in $ for each MWh of shortfall.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Non-Performance Compliance Penalties. Applying the rate to each
    hour is rasim's interpretation.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.dr_penalty_rate(net_cone=300)
    3650.0
    """
    return net_cone * DAYS / 30


def dr_penalty_cap(net_cone: float, auction_mw: float) -> float:
    """Calculate the maximum penalty that a Demand Resource can incur in a year.

    Parameters
    ----------
    net_cone : float
        The Net Cost of New Entry (Net CONE), in $/MW-day.
    auction_mw : float
        The MW that the resource counts for in the capacity auction, from the function `auction_mw`.

    Returns
    -------
    float
        `1.5 * net_cone * 365 * auction_mw`, in $.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Non-Performance Compliance Penalties. Applying the cap to each
    MW in the auction is rasim's interpretation.

    Examples
    --------
    >>> from simulator import demand
    >>> round(demand.dr_penalty_cap(net_cone=300, auction_mw=32.4))
    5321700
    """
    return 1.5 * net_cone * DAYS * auction_mw


def dr_penalties(shortfalls_mw: ArrayLike, net_cone: float, auction_mw: float) -> Floats:
    """Calculate the penalty of a Demand Resource for each event hour of a year.

    Every shortfall is charged at `dr_penalty_rate`, until `dr_penalty_cap` is reached.

    Parameters
    ----------
    shortfalls_mw : array-like
        The shortfall in each of the year's event hours, in time order, in MW.
    net_cone : float
        The Net Cost of New Entry (Net CONE), in $/MW-day.
    auction_mw : float
        The MW that the resource counts for in the capacity auction, from the function `auction_mw`.

    Returns
    -------
    numpy.ndarray
        The penalty for each hour, in $.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Non-Performance Compliance Penalties.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.dr_penalties([0, 15, 30], net_cone=300, auction_mw=32.4).tolist()
    [0.0, 54750.0, 109500.0]
    """
    so_far = np.cumsum(np.asarray(shortfalls_mw, float)) * dr_penalty_rate(net_cone)
    return np.diff(np.minimum(so_far, dr_penalty_cap(net_cone, auction_mw)), prepend=0.0)


def dr_bonuses(
    over_performance_mwh: ArrayLike,
    net_cone: float,
    charges_collected: float,
    all_over_performance_mwh: float,
) -> Floats:
    """Calculate the bonuses that Demand Resources earn for over-performance.

    Bonuses are paid at `dr_penalty_rate`. If the charges collected are not enough to pay for all
    over-performance at that rate, every bonus is reduced in the same proportion.

    Parameters
    ----------
    over_performance_mwh : array-like
        The over-performance of each site or hour, in MWh.
    net_cone : float
        The Net Cost of New Entry (Net CONE), in $/MW-day.
    charges_collected : float
        The penalties that the bonuses are paid from, in $.
    all_over_performance_mwh : float
        The total over-performance of all resources that are paid from those charges, in MWh. It includes
        `over_performance_mwh`.

    Returns
    -------
    numpy.ndarray
        The bonus for each site or hour, in $.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Non-Performance Compliance Penalties. The bonus rate and the
    proportional sharing are rasim's interpretation.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.dr_bonuses([1, 3], 300, charges_collected=1_000_000, all_over_performance_mwh=4).tolist()
    [3650.0, 10950.0]
    >>> demand.dr_bonuses([1, 3], 300, charges_collected=4000, all_over_performance_mwh=4).tolist()
    [1000.0, 3000.0]
    """
    affordable = charges_collected / all_over_performance_mwh if all_over_performance_mwh > 0 else 0.0
    return np.asarray(over_performance_mwh, float) * min(dr_penalty_rate(net_cone), affordable)


def auction_mw(reduction_mw: float, fpr: float) -> float:
    """Convert a load reduction to the MW that it counts for in the capacity auction.

    For Price Responsive Demand (PRD), this amount is subtracted from the auction's demand curve. A Demand
    Resource (DR) offers it as supply.

    Parameters
    ----------
    reduction_mw : float
        The nominal reduction of PRD or the nominated value of DR, in MW.
    fpr : float
        The Forecast Pool Requirement, as a ratio such as 1.08.

    Returns
    -------
    float
        The reduction times `fpr`, in MW.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Accounting in Capacity Auction.

    Examples
    --------
    >>> from simulator import demand
    >>> round(demand.auction_mw(30, fpr=1.08), 1)
    32.4
    """
    return reduction_mw * fpr


def daily_value(auction_mw: float, price: float) -> float:
    """Calculate the daily saving of Price Responsive Demand, or the daily payment to a Demand Resource.

    Parameters
    ----------
    auction_mw : float
        The MW that the resource counts for in the capacity auction, from the function `auction_mw`.
    price : float
        The capacity price, in $/MW-day.

    Returns
    -------
    float
        The saving or payment, in $/day.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Auction Settlement.

    Examples
    --------
    >>> from simulator import demand
    >>> round(demand.daily_value(32.4, price=100))
    3240
    """
    return auction_mw * price


def daily_load_charge(peak_mw: float, price: float) -> float:
    """Calculate the capacity charge that a site pays as a load each day.

    Parameters
    ----------
    peak_mw : float
        The load on which the charge is based, in MW. This is the Maximum Emergency Service Level for Price
        Responsive Demand, and the peak load contribution for a Demand Resource.
    price : float
        The capacity price, in $/MW-day.

    Returns
    -------
    float
        The charge, in $/day.

    References
    ----------
    Source: "PJM PRD vs DR Table Comparison", Auction Settlement.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.daily_load_charge(70, price=100)
    7000
    """
    return peak_mw * price
