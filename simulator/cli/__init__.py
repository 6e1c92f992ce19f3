"""The `rasim` command: argument parsing and printing, nothing else."""

from simulator.cli.app import main

__all__ = ["main"]
