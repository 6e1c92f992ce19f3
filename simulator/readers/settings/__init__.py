"""The keys of the TOML files: type, default and meaning. Checks and the reference follow from these."""
