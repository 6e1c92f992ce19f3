"""Measurements of rasim's speed and memory. Run `python -m benchmarks --help` from the checkout."""
