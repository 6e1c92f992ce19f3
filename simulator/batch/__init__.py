"""Many cases: on all cores or on a cluster, resumable, with one table of answers."""
