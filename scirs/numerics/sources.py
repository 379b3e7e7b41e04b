"""A fingerprint of the package's own code, for caches that must notice a change to it."""

import functools
import hashlib
from pathlib import Path

PACKAGE = Path(__file__).parent.parent


@functools.cache
def source_digest(*parts: str) -> str:
    """A digest of the given files and folders of the package, from their content alone."""
    digest = hashlib.sha256()
    for part in parts:
        root = PACKAGE / part
        if not root.exists():
            raise FileNotFoundError(root)
        for path in sorted(root.rglob("*")) if root.is_dir() else [root]:
            if path.suffix in {".py", ".mplstyle", ".html", ".css", ".js"}:
                digest.update(path.relative_to(PACKAGE).as_posix().encode())
                digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
