"""The system files of NREL's PRAS. Only h5py reads them: netCDF4 misreads their names and corrupts the heap."""

from simulator.readers.pras.contents import Group, PrasFile
from simulator.readers.pras.reader import read_pras

__all__ = ["Group", "PrasFile", "read_pras"]
