"""The hourly states around a run's worst event, kept with the result so that a report needs no study."""

from functools import partial

import numpy as np
import xarray as xr

from simulator.engine.model import Model
from simulator.results.dataset import labelled, time_variable
from simulator.results.hourly import states_of
from simulator.system.study import Study

_HOURS_BEFORE, _HOURS_AFTER, _MOST_EVENT_HOURS = 30, 18, 120


def worst_event_states(study: Study, dataset: xr.Dataset) -> dict[str, xr.Variable]:
    """Of the event with the most unserved energy in any scenario that has weight. Empty if there is none."""
    system = study.system
    scenarios = dataset.indexes["scenario"]
    mwh = dataset["event_mwh"].values
    if not system.load.weights.all():
        mwh = mwh * (system.load.weights[scenarios.get_indexer(dataset["event_scenario"].values)] > 0)
    if not mwh.any():
        return {}
    index = int(np.argmax(mwh))
    event = dataset.isel(event=index)
    scenario, model = scenarios.get_loc(event["event_scenario"].item()), Model(system)
    replay = partial(model.replay, study.seed, scenario, event["event_draw"].item())

    first = int(np.searchsorted(dataset["time"].values, event["event_start"].values))
    end = first + event["event_hours"].item()
    if end - first > _MOST_EVENT_HOURS:  # Of an event that lasts for weeks, the days around its deepest hour.
        deepest = first + int(np.argmax(replay(slice(first, end))["unserved_mw"]))
        first = max(first, min(deepest - _MOST_EVENT_HOURS // 2, end - _MOST_EVENT_HOURS))
    hours = slice(max(first - _HOURS_BEFORE, 0), min(end, first + _MOST_EVENT_HOURS) + _HOURS_AFTER)

    replayed = replay(hours)
    direct_mw = replayed["direct_mw"]
    states = {
        name: (replayed[name], unit, meaning)
        for name, (dims, unit, meaning) in states_of(system).items()
        if len(dims) == 1
    }
    states |= {
        "direct_mw": (direct_mw, "MW", "direct output of combination resources"),
        "storage_mw": (
            replayed["output_mw"].sum(axis=0) - direct_mw,
            "MW",
            "output of all storage, negative while it charges",
        ),
    }
    for kind in ("storage", "combination"):
        rows = np.isin(model.storage_names, system.resources.tables[kind]["name"])
        held = f"state of charge of {kind} resources at the hour's end"
        states[f"{kind}_mwh"] = (replayed["stored_mwh"][rows].sum(axis=0), "MWh", held)
    return {
        "worst_event": labelled((), index, "1", "the event with the most unserved energy, along `event`"),
        "worst_time": time_variable("worst_hour", system.calendar.time[hours]),
        **{
            f"worst_{name}": labelled("worst_hour", values.copy(), unit, f"{meaning}, around that event")
            for name, (values, unit, meaning) in states.items()
        },
    }
