"""The `rasim` command: argument parsing and printing, nothing else."""

from simulator.cli.app import main, script

__all__ = ["main", "script"]
