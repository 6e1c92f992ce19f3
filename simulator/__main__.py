"""`python -m simulator` is `rasim`."""

from simulator.cli import script

if __name__ == "__main__":
    script()
