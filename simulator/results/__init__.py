"""Runs and what they give: datasets, metrics, events, performance windows, and their files."""
