"""When is the risk?"""

from collections.abc import Iterator

import numpy as np

from simulator.report.blocks import Block, Picture
from simulator.report.charts.risk import risk_by_season, risk_by_weather_year, risk_heat_map
from simulator.report.shares import by_month_and_hour, by_weather_year
from simulator.report.stored import StoredResult
from simulator.report.wording import WHISKERS, share
from simulator.results.metrics import METRICS
from simulator.system.calendar import MONTHS, season_words


def blocks(stored: StoredResult) -> Iterator[Block]:
    cells = by_month_and_hour(stored)
    total = cells.to_numpy().sum()
    if not total:
        yield "No load was lost, so no month, hour or weather year stands out."
        return
    months, hours = cells.sum(axis=1) / total, cells.sum(axis=0) / total
    yield (
        f"{MONTHS[months.idxmax() - 1]} is the riskiest month, with {share(months.max())} of the loss-of-load "
        f"hours. The riskiest time of day is {hours.idxmax():02d}:00 to {hours.idxmax() + 1:02d}:00, with "
        f"{share(hours.max())} of them."
    )
    caption = "Load is lost more often in darker cells, and never in blank ones. The cells add up to LOLH."
    yield Picture("Risk by month and hour of the day", risk_heat_map(stored), caption)

    if stored.is_simulated:
        winter = stored.summary["breakdowns"]["season"]["winter"]["lole_days"]["value"]
        summer = stored.summary["breakdowns"]["season"]["summer"]["lole_days"]["value"]
        if winter and summer:
            caption = "If a season's share of EUE is larger than its share of LOLE, its events are larger than average."
            yield Picture("Risk by season", risk_by_season(stored), caption)
        else:
            season = "winter" if winter else "summer"
            yield f"All of the risk is in {season} ({season_words(stored.calendar.winter_months)[season]})."

    metric, years = by_weather_year(stored)
    if len(years) > 1:
        most = int(np.searchsorted(years["share"].cumsum(), 0.8)) + 1
        caption = (
            f"The weather year “{years.index[0]}” has a probability of {share(years['weight'].iloc[0])}, and accounts "
            f"for {share(years['share'].iloc[0])} of {METRICS[metric].label}."
        )
        if most > 1:
            caption += (
                f" The riskiest {most:,} of the {len(years):,} weather years account for "
                f"{share(years['share'].iloc[:most].sum())}."
            )
        caption += f" {WHISKERS}" * stored.is_simulated
        yield Picture("Risk by weather year", risk_by_weather_year(stored), caption)
