from tests.batch.conftest import rasim, start, study  # noqa: F401 (fixtures)
