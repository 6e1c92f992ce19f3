"""A unit's two-state chain on its random stream, in plain Python, for the references to draw their own outages."""

import hashlib
import math

_MASK, _GAMMA = 2**64 - 1, 0x9E3779B97F4A7C15


def _mix(state):
    state = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    state = (state ^ state >> 27) * 0x94D049BB133111EB & _MASK
    return state ^ state >> 31


def _number(key, counter):
    return _mix(key + counter * _GAMMA & _MASK)


def _key(purpose, name):
    return int.from_bytes(
        hashlib.blake2b(f"{purpose}\0{name.casefold()}".encode(), digest_size=8).digest(), "little"
    )


def is_up(row, seed, scenario, draw, hours, purpose="unit"):
    """For each hour, whether the row is on no forced outage."""
    out = row.get("eford", 0)
    if out in (0, 1):
        return [not out] * hours
    key = _mix(_number(_key(f"scenario {seed}", scenario), draw) ^ _key(purpose, row["name"]))
    repair = 1 / row["mttr_hours"]

    def spell(bits, chance):
        return 1 if chance >= 1 else 1 + math.floor(math.log((bits + 0.5) / 2**32) / math.log1p(-chance))

    states, cycle = [], 0
    while len(states) < hours:
        cycle += 1
        up, down = divmod(_number(key, cycle), 2**32)
        if cycle > 1 or (_number(key, 0) >> 12) / 2**52 >= out:
            states += [True] * spell(up, out / (1 - out) * repair)
        states += [False] * spell(down, repair)
    return states[:hours]
