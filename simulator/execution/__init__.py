"""Threads, worker processes and Dask, behind the one interface in `executor.py`."""
