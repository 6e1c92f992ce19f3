"""Small .pras files. An asset is a dict of its core fields and datasets, each one value or one for each hour."""

import h5py
import numpy as np

CORE = ("name", "category", "region", "region_from", "region_to")
NO_LIMIT = 4294967295


def outages(fail=0.0, repair=1.0):
    return {"failureprobability": fail, "repairprobability": repair}


def generator(name, mw, fail=0.0, repair=1.0, region="A", category="gas"):
    return {"name": name, "category": category, "region": region, "capacity": mw, **outages(fail, repair)}


def storage(name, mw, mwh, region="A", **changes):
    sizes = {"chargecapacity": mw, "dischargecapacity": mw, "energycapacity": mwh}
    losses = {"chargeefficiency": 1.0, "dischargeefficiency": 1.0, "carryoverefficiency": 1.0}
    return {"name": name, "category": "battery", "region": region, **sizes, **losses, **outages(), **changes}


def generator_storage(name, mw, mwh, inflow, injection, withdrawal=0, **changes):
    grid = {"gridinjectioncapacity": injection, "gridwithdrawalcapacity": withdrawal}
    return storage(name, mw, mwh, category="hydro", inflow=inflow, **grid, **changes)


def demand_response(name, mw, mwh, period, interest=0.0, **changes):
    sizes = {"borrowcapacity": mw, "paybackcapacity": mw, "energycapacity": mwh}
    terms = {"allowablepaybackperiod": period, "borrowedenergyinterest": interest}
    losses = {"borrowefficiency": 1.0, "paybackefficiency": 1.0}
    return {"name": name, "category": "dr", "region": "A", **sizes, **terms, **losses, **outages(), **changes}


def interface(forward=NO_LIMIT, backward=NO_LIMIT, ends="AB"):
    return {
        "region_from": ends[0],
        "region_to": ends[1],
        "forwardcapacity": forward,
        "backwardcapacity": backward,
    }


def line(name, forward, backward, fail=0.0, repair=1.0, ends="AB"):
    return {"name": name, "category": "ac", **interface(forward, backward, ends), **outages(fail, repair)}


def write_pras(path, loads, attributes=None, **groups):
    hours = len(next(iter(loads.values())))
    with h5py.File(path, "w") as file:
        file.attrs.update(pras_dataversion=np.bytes_("v0.9.0"), start_timestamp="2030-01-01T00:00:00-05:00")
        file.attrs.update(timestep_count=hours, timestep_length=1, timestep_unit="h")
        file.attrs.update({"power_unit": "MW", "energy_unit": "MWh", **(attributes or {})})
        regions = [{"name": name, "load": load} for name, load in loads.items()]
        for group, rows in {"regions": regions, **groups}.items():
            fields = [field for field in reversed(CORE) if field in rows[0]]  # They are read by name.
            cells = [tuple(row[field].encode() for field in fields) for row in rows]
            file[f"{group}/_core"] = np.array(cells, [(field, "S64") for field in fields])
            for key in rows[0].keys() - set(CORE):
                values = np.array([np.broadcast_to(row[key], hours) for row in rows]).T
                file[f"{group}/{key}"] = values[0] if key == "initialsoc" else values
    return path
