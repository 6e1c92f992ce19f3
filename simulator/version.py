"""The program's version, which every result file records."""

import hashlib
from functools import cache
from pathlib import Path

__version__ = "0.1.0"

RELEASED_BUILDS = ("0.1.0+e290093d59",)
"""The `build` of each earlier release. `tests/released` holds this one to their simulated years."""


@cache
def build() -> str:
    """The version with a digest of the source, which tells apart two checkouts of one version."""
    digest = hashlib.sha256()
    root = Path(__file__).parent
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update((root / name).read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__}+{digest.hexdigest()[:10]}"
