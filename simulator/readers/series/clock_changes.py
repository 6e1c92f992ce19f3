"""Tells a clock change from an hour that is missing or doubled, and says what to do about it."""

from datetime import date, datetime, timedelta

from simulator.readers.series.context import HOUR, Context, local_time, zone_called

# One zone for each set of dates on which clocks change, and zones to name as examples.
_REGIONS = {
    "America/New_York": ("North America", "America/New_York or America/Chicago"),
    "Europe/London": ("Europe", "Europe/London or Europe/Berlin"),
    "Australia/Sydney": ("Australia", "Australia/Sydney"),
    "Pacific/Auckland": ("New Zealand", "Pacific/Auckland"),
    "America/Mexico_City": ("Mexico", "America/Mexico_City"),
    "America/Santiago": ("Chile", "America/Santiago"),
    "America/Sao_Paulo": ("Brazil", "America/Sao_Paulo"),
    "Asia/Jerusalem": ("Israel", "Asia/Jerusalem"),
    "Africa/Cairo": ("Egypt", "Africa/Cairo"),
}


def _extra_hours(day: date, zone_name: str) -> float:
    zone, midnight = zone_called(zone_name), datetime(day.year, day.month, day.day)
    before, after = (zone.utcoffset(midnight + timedelta(hours=hours)) or timedelta() for hours in (-2, 25))
    return (before - after).total_seconds() / HOUR


def zone_advice(day: date, context: Context, *, back: bool) -> str | None:
    """A fix, if clocks went back (or forward) somewhere on that day."""
    for zone, (region, examples) in _REGIONS.items():
        if _extra_hours(day, zone) == (1 if back else -1):
            return (
                f"That looks like a clock change: the clocks went {'back' if back else 'forward'} in {region} that "
                f"day, and the file is read in {context.clock_zone}. Set {context.keys.name('timezone')} to the "
                f"zone whose clock the file follows, such as {examples}, and check {context.keys.name('stamp')}."
            )
    return None


def advice_for_hour(seconds: int, context: Context, *, back: bool) -> str | None:
    """A fix, if the hour is where a clock change leaves one missing, or with `back` doubled.

    That is the small hours, or the day's last where its hours or periods are numbered from midnight.
    """
    if context.clock_zone is None:
        return None
    moment = local_time(seconds, zone_called(context.clock_zone))
    return zone_advice(moment.date(), context, back=back) if moment.hour <= 3 or moment.hour == 23 else None


def clocks_go_back(seconds: int, zone_name: str) -> bool:
    """Whether the hour is on the day that the zone's own clocks go back, where one of its 25 would be missed."""
    moment = local_time(seconds, zone_called(zone_name))
    return (moment.hour <= 3 or moment.hour == 23) and _extra_hours(moment.date(), zone_name) > 0
