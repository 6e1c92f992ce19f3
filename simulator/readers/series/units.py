"""The unit of a column, and its conversion to MW or to degrees C."""

import re

import numpy as np

from simulator.readers.files.cells import Cells
from simulator.readers.series.context import Context

# What to add, then what to divide by, and the result's unit.
_CONVERSIONS = {
    "kW": (0, 1000, "MW"),
    "MW": (0, 1, "MW"),
    "GW": (0, 0.001, "MW"),
    "kWh": (0, 1000, "MW"),
    "MWh": (0, 1, "MW"),
    "GWh": (0, 0.001, "MW"),
    "C": (0, 1, "C"),
    "F": (-32, 1.8, "C"),
    "K": (-273.15, 1, "C"),
    "%": (0, 100, "fractions"),
}
_SPELLINGS = {unit.lower(): unit for unit in _CONVERSIONS}
_SPELLINGS |= {"celsius": "C", "fahrenheit": "F", "kelvin": "K", "percent": "%", "pct": "%"}
_SPELLINGS |= {"kilowatts": "kW", "megawatts": "MW", "gigawatts": "GW", "\u2103": "C", "\u2109": "F"}
_DEGREES = re.compile(r"(?:[°º]|(?<![a-z])deg(?:rees?)?)[ _.]*(?=[cfk])", re.IGNORECASE)
_AMOUNT = re.compile(r"\d(?<!(?:19|20)\d\d)[ _]?([kg]wh?|%|pct|percent)\)?$", re.IGNORECASE)
"""A scenario may well be called "growth 2%" or "plus 5 GW". A year before a unit is no amount."""
_TEMPERATURE = re.compile(r"temp|tmp|tmax|tmin|tavg|bulb|dew|^t\b", re.IGNORECASE)


def unit_named(text: str) -> str | None:
    """The unit that a cell or an attribute holds, with nothing else."""
    return _SPELLINGS.get(_DEGREES.sub("", text).strip("()[] ").lower())


def unit_in(header: str) -> str | None:
    """The unit that a header plainly states: in brackets or as its last word."""
    if re.search(r"/ ?[kmg]w|(?<![a-z])per(?![a-z])", header, re.IGNORECASE):
        return None
    last_word = re.split(r"[\s_,.-]+|(?<=[a-z]{3})(?=[FCK]$)", _DEGREES.sub(" ", header).strip())[-1]
    for text in (*re.findall(r"[(\[](.*?)[)\]]", header), last_word):
        unit = unit_named(text)
        # New York has load zones C, F and K.
        if (
            unit in ("C", "F", "K")
            and len(text) == 1
            and not (_TEMPERATURE.search(header) or _DEGREES.search(header))
        ):
            continue
        if unit and not _AMOUNT.search(header):
            return unit
    return None


def stated_unit(header: str, beside: str, column: Cells) -> str | None:
    """The unit that a file gives a column, in its header or `beside` it in a row of units or an attribute."""
    unit = unit_named(beside) or unit_in(header)
    # Cells with their own percent sign are fractions once read.
    if unit == "%" and any(str(cell).endswith("%") for cell in column[:100]):
        return None
    return unit


def convert(values: np.ndarray, names: list[str], stated: list[str | None], context: Context) -> list[bool]:
    """Convert each column in place, given the units that the file states. Says which ones hold energy."""
    given = context.options.unit
    units = [given or unit for unit in stated]
    for at, (name, unit) in enumerate(zip(names, units, strict=True)):
        if unit is None:
            if (amount := _AMOUNT.search(name)) and (word := unit_named(amount[1])) != "%":
                context.warn(
                    f"In the column name {name!r}, {word} is read as part of the name, so the values are "
                    f"taken to be in MW. If they are in {word}, set {context.keys.set('unit', word or '')}. "
                    f"Otherwise, set {context.keys.set('unit', 'MW')}."
                )
            continue
        add, divisor, target = _CONVERSIONS[unit]
        if (other := stated[at]) and _CONVERSIONS[other] != _CONVERSIONS[unit]:
            context.warn(
                f"Column {name!r} says {other} in the file, but it is read in {unit} because of "
                f"{context.keys.name('unit')}. Check which unit is right."
            )
        if (add, divisor) != (0, 1):
            context.converted[name] = unit, target
            shifted = values[:, at] + add
            values[:, at] = shifted / divisor if divisor > 1 else shifted * (1 / divisor)
            source = context.keys.name("unit") if given else "the file"
            which = "Values" if len(set(units)) == 1 else f"The values of {name!r}"
            context.note(f"{which} are in {unit}, as {source} says, and are converted to {target}.")
    return [unit is not None and unit.endswith("Wh") for unit in units]
