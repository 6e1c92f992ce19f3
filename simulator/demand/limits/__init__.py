"""PJM's limits on demand resources: the Limited DR reliability target and the Base Capacity constraints."""
