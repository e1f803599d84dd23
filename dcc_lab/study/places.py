"""Where things are in the checkout, and how a file there is replaced."""

import os
import uuid
from pathlib import Path

__all__: list[str] = []

ROOT = Path(__file__).resolve().parents[2]
FIGURES = ROOT / "figures"
BUILD = ROOT / "build"


def write_whole(path: Path, content: bytes | str) -> None:
    """Write a file so that a reader sees the old one or the new one, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)
