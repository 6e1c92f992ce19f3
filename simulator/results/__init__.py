"""What a simulation gives: datasets, metrics, events, performance windows and result folders."""
