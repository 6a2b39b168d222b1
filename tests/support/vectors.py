"""The conformance vectors."""

import json
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "certificates" / "vectors"
VECTORS = json.loads((FOLDER / "manifest.json").read_bytes())["vectors"]


def statement(name):
    """A fresh copy of a valid vector's statement."""
    return json.loads((FOLDER / "valid" / f"{name}.json").read_bytes())["statement"]
