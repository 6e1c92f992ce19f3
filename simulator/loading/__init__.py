"""The study file's keys, and the building of a `Study` from them and from what the readers give."""
