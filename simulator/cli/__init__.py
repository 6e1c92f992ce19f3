"""The `rasim` command. This package only parses the arguments and prints the results."""

from simulator.cli.app import main, script

__all__ = ["main", "script"]
