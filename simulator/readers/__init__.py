"""Reads one file as one table, one hourly series or one TOML document. It knows nothing of studies."""
