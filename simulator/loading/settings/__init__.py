"""The keys of a study file: type, default and meaning. Checks and the reference follow from these."""
