"""From bytes to text to a grid of cells: encodings, separators, title rows, workbooks, number spelling."""

from simulator.readers.files.options import Decimal, check_encoding
from simulator.readers.files.table import RawTable, read_table
from simulator.readers.files.text import read_text

__all__ = ["Decimal", "RawTable", "check_encoding", "read_table", "read_text"]
