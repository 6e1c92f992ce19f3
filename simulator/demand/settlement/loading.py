"""From a demand-side file to its sites and events."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, Problems, listing, suggest
from simulator.common.names import fold
from simulator.demand.settlement.settings import (
    REGISTRATION_COLUMNS,
    DemandSideSettings,
    DrSection,
    EventSection,
    PrdSection,
    ZoneSection,
)
from simulator.demand.settlement.terms import (
    DemandSide,
    DrTerms,
    Event,
    Market,
    PrdTerms,
    Site,
    ZoneLoad,
    ZoneWinter,
)
from simulator.loading.inputs import Inputs
from simulator.loading.sections.checks import check_load
from simulator.loading.sections.registrations import columns_by_name, refuse_repeated_names
from simulator.readers.document import Document, Model, Overrides, read_document
from simulator.system.accreditation import HourlyHistory
from simulator.system.calendar import Calendar
from simulator.system.table import Table

ByName = dict[str, Floats]


def read_demand_side(path: Path, overrides: Overrides | None = None) -> DemandSide:
    document = read_document(path)
    document.override(overrides)
    if "load" in document.values and "market" not in document.values:
        raise InputError(
            f"{path} is a study, not a demand-side file. To write an example of a demand-side file, run "
            "`rasim init DIR --example demand-side`."
        )
    settings = document.validate(DemandSideSettings)
    inputs = Inputs(document, path.parent, settings.timezone, {})
    inputs.record_file(path)
    problems, name, zone = inputs.problems, settings.name or path.stem, settings.zone

    sites = _sites(settings, name, inputs)
    if settings.market.net_cone is None and any(site.dr for site in sites):
        problems.add(
            f"{inputs.locate('market')}: net_cone is missing, and DR penalties are calculated from it. Add "
            "net_cone, in $/MW-day."
        )
    problems.stop_if_any()
    reader, events = _EventReader(settings, sites, inputs), []
    for position, section in enumerate(settings.events):
        if section in settings.events[:position]:
            problems.warn(
                f"{document.place}, events[{position}] ({section.date}): this event is identical to an "
                "earlier one, and both are charged. If it was entered twice by mistake, remove one copy."
            )
        with problems.caught():
            events.append(reader.event(section, f"{document.place}, events[{position}] ({section.date})"))
    problems.stop_if_any()
    if zone.peak_forecast_mw and not any(event.zone for event in events):
        problems.warn(
            f"{inputs.locate('zone.peak_forecast_mw')}: this key is not used, because no event sets "
            "zone_load_mw."
        )

    winter = None
    if zone.winter_normalized_peak_mw and zone.winter_coincident_peaks_mw:
        winter = ZoneWinter(zone.winter_normalized_peak_mw, tuple(zone.winter_coincident_peaks_mw))
    return DemandSide(
        name=name,
        market=Market(**dict(settings.market)),
        winter=winter,
        sites=tuple(sites),
        events=tuple(sorted(events, key=lambda event: event.date)),
        settings=settings.model_dump(mode="json", exclude_none=True),
        inputs=inputs.hashes,
        warnings=tuple(dict.fromkeys([*document.warnings, *problems.warnings])),
    )


def _sites(settings: DemandSideSettings, name: str, inputs: Inputs) -> list[Site]:
    problems, place = inputs.problems, inputs.document.place
    if (settings.registrations is None) == (settings.prd is None and settings.dr is None):
        raise InputError(
            f"{place}: the file must describe its sites in exactly one of two ways. Describe one site under "
            "[prd], [dr] or both, or else name a table of sites under [registrations]."
        )
    if settings.registrations is None:
        return [
            _site(name, inputs.locate("dr" if settings.dr else "prd"), settings.prd, settings.dr, problems)
        ]
    table = inputs.table("registrations", settings.registrations, REGISTRATION_COLUMNS)
    refuse_repeated_names(table, problems)
    if not len(table):
        problems.add(f"{table.place}: the table has no rows below the header. Add a row for each site.")
    problems.stop_if_any()
    sites = []
    for row, site_name in enumerate(table["name"]):
        with problems.caught():
            prd, dr = _side(table, row, PrdSection), _side(table, row, DrSection)
            if prd is None and dr is None:
                raise InputError(
                    f"{table.locate(row)}: the row has only a name. Fill in the columns of PRD, of DR or of "
                    "both."
                )
            sites.append(_site(site_name, table.locate(row), prd, dr, problems))
    return sites


def _side(table: Table, row: int, section: type[Model]) -> Model | None:
    """A row's cells, checked as the keys of a single site are."""
    cells = {key: table[key][row] for key in section.model_fields}
    given = {key: cell for key, cell in cells.items() if cell != "" and not pd.isna(cell)}
    return Document(table.locate(row), given).validate(section) if given else None


def _site(name: str, place: str, prd: PrdSection | None, dr: DrSection | None, problems: Problems) -> Site:
    terms = None
    if dr:
        if dr.unused_key:
            problems.warn(f"{place}: {dr.unused_key} is not used, because the kind is {dr.kind!r}.")
        promised_mw = dr.fsl_mw if dr.kind == "fsl" else dr.drop_mw
        terms = DrTerms(**dr.model_dump(exclude={"fsl_mw", "drop_mw"}), promised_mw=promised_mw or 0.0)
    return Site(name, place, PrdTerms(**dict(prd)) if prd else None, terms)


class _EventReader:
    def __init__(self, settings: DemandSideSettings, sites: Sequence[Site], inputs: Inputs) -> None:
        self._settings, self._problems = settings, inputs.problems
        self._names = {fold(site.name): site.name for site in sites}
        self._drops = [site.name for site in sites if site.dr and site.dr.kind == "gld"]
        self._series: dict[str, HourlyHistory] = {}
        for key, names in (("metered", list(self._names.values())), ("comparison", self._drops)):
            if getattr(settings, key) is None:
                continue
            if not any(event.hours for event in settings.events):
                self._problems.warn(
                    f"{inputs.locate(key)}: this series is not used, because no event sets hours."
                )
                continue
            series = inputs.series(key, getattr(settings, key), keep_gaps=True)
            check_load(series)
            if len(sites) == len(names) == series.frame.shape[1] == 1:
                # Its header need not be the site's name.
                frame = series.frame.set_axis(names, axis="columns")
            else:
                frame = columns_by_name(series, names, self._problems)
            clock = Calendar(frame.index[0], len(frame), settings.timezone).local
            self._series[key] = HourlyHistory(series.place, frame.set_axis(clock))

    def event(self, section: EventSection, place: str) -> Event:
        if section.hours and "metered" not in self._series:
            raise InputError(
                f"{place}: the event sets hours, but the file has no series to read their load from. Add "
                '[metered] with file = "...".'
            )
        metered_mw = self._hourly(section, "metered", place)
        comparison_mw = self._hourly(section, "comparison", place)
        lengths = sorted({len(mw) for mw in (*metered_mw.values(), *comparison_mw.values())})
        if len(lengths) > 1:
            raise InputError(
                f"{place}: the event's lists of loads have different lengths, of "
                f"{' and '.join(map(str, lengths))} hours. Make every list cover the same hours."
            )
        drops = [name for name in self._drops if name in metered_mw]
        if spare := sorted(comparison_mw.keys() - drops):
            self._problems.warn(
                f"{place}: comparison_mw is not used for {listing(spare)}, because it applies only to a "
                "Guaranteed Load Drop site that is called in the event."
            )
        if lacking := [name for name in drops if name not in comparison_mw]:
            self._problems.warn(
                f"{place}: there is no comparison_mw for {listing(lacking)}, so the load drop is measured "
                "from the season's peak. That gives the largest possible drop."
            )
        return Event(
            place=place,
            date=section.date,
            metered_mw=metered_mw,
            comparison_mw={name: comparison_mw[name] for name in drops if name in comparison_mw},
            zone=_zone_load(section, self._settings.zone, place),
            charges_collected=section.charges_collected,
            over_performance_mwh=section.over_performance_mwh,
        )

    def _hourly(self, section: EventSection, key: str, place: str) -> ByName:
        """What the event itself gives, else its hours of the series."""
        given = getattr(section, f"{key}_mw")
        if given is not None:
            return self._by_name(given, f"{place}, {key}_mw")
        if section.hours is None or key not in self._series:
            return {}
        source, frame = self._series[key]
        begins, ends = (pd.Timestamp(section.date) + pd.Timedelta(hours=hours) for hours in section.hours)
        hours = frame[(frame.index >= begins) & (frame.index < ends)]
        covered = frame.index[0] <= begins and ends <= frame.index[-1] + pd.Timedelta(hours=1) and len(hours)
        if lacking := [name for name in frame if not covered or hours[name].isna().any()]:
            raise InputError(
                f"{place}: {source} lacks the load of {listing(lacking)} between {begins:%Y-%m-%d %H:%M} and "
                f"{ends:%Y-%m-%d %H:%M}. Add the missing load, or correct the event's date and hours."
            )
        return {name: values.to_numpy() for name, values in hours.items()}

    def _by_name(self, given: list[float] | Mapping[str, list[float]], place: str) -> ByName:
        names = list(self._names.values())
        if isinstance(given, list):
            if len(names) > 1:
                raise InputError(
                    f"{place}: the file has several sites, so each list of loads needs a site's name. Write "
                    f'it as {{ "{names[0]}" = {given} }}.'
                )
            return {names[0]: np.array(given)}
        if unknown := [name for name in given if fold(name) not in self._names]:
            raise InputError(
                f"{place}: there is no site {name!r}. {suggest(name, names)}" for name in unknown
            )
        if len(set(map(fold, given))) < len(given):
            raise InputError(
                f"{place}: two site names differ only in letter case or spacing. Keep only one of them."
            )
        return {self._names[fold(name)]: np.array(mw) for name, mw in given.items()}


def _zone_load(section: EventSection, zone: ZoneSection, place: str) -> ZoneLoad | None:
    if section.zone_load_mw is None or section.prd_load_mw is None:
        return None
    if zone.peak_forecast_mw is None or zone.expected_peak_mw is None:
        raise InputError(
            f"{place}: zone_load_mw is compared with the zone's forecast, which is missing. Under [zone], "
            "add peak_forecast_mw and expected_peak_mw."
        )
    add_backs_mw = section.add_backs_mw or 0.0
    return ZoneLoad(
        section.zone_load_mw, section.prd_load_mw, add_backs_mw, zone.peak_forecast_mw, zone.expected_peak_mw
    )
