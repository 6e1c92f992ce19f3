"""Each resource's accredited MW, from its class rating and its own performance."""
