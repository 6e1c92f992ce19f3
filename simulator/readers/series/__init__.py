"""One reader for load, profiles, temperature and output history, as operators publish them."""

from simulator.readers.series.options import SeriesOptions, SourceOptions
from simulator.readers.series.parts import part_key
from simulator.readers.series.pipeline import read_series, series_from_memory
from simulator.readers.series.result import Series

__all__ = ["Series", "SeriesOptions", "SourceOptions", "part_key", "read_series", "series_from_memory"]
