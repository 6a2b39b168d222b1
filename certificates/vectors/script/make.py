"""Write the conformance vectors: python -m certificates.vectors.script.make

The search works in floats, whose last digits differ between machines. So it runs only for a valid
vector whose file is missing. All else is derived from those files, the same everywhere.
"""

import json
from pathlib import Path

from certificates.vectors.script import (
    attacks,
    conditions,
    devices,
    files,
    keys,
    observed,
    optical_files,
    optics,
    protocols,
    signatures,
    witnesses,
)
from certificates.vectors.script.specs import SPECS
from certificates.vectors.script.valid import derived
from certificates.vectors.script.vector import Json, Vector, document
from certify.files.text import write_atomic
from numeric.api import prove

FOLDER = Path(__file__).parent.parent


def _searched(name: str, spec: Json) -> Json:
    path = FOLDER / "valid" / f"{name}.json"
    return json.loads(path.read_bytes() if path.exists() else prove(spec).text)["statement"]


def _vectors() -> list[Vector]:
    valid = {name: (_searched(name, spec), why) for name, (spec, why) in SPECS.items()}
    valid |= derived({name: statement for name, (statement, _) in valid.items()})
    valid |= devices.valid() | observed.valid({name: it for name, (it, _) in valid.items()})
    bases = {name: statement for name, (statement, _) in valid.items()}
    vectors = [Vector(name, "valid", document(it), why) for name, (it, why) in valid.items()]
    modules = (keys, witnesses, conditions, protocols, files, signatures, attacks)
    optical = (optics, optical_files, observed)
    return vectors + [vector for module in (*modules, *optical) for vector in module.vectors(bases)]


def contents() -> dict[str, str]:
    """The text of every generated file, by its path."""
    texts = {f"trust/{name}.txt": text for name, text in signatures.trust_lists().items()}
    entries = []
    for vector in _vectors():
        valid = vector.expected == "valid"
        path = f"{'valid' if valid else 'invalid'}/{vector.id}.json"
        texts[path] = vector.text
        entry = {
            "id": vector.id,
            "file": path,
            "valid": valid,
            "reason": None if valid else vector.expected,
            "defect": vector.defect,
            "concerns": None if valid else vector.concerns,
            "signers": vector.signers and f"trust/{vector.signers}.txt",
            "comment": vector.comment,
        }
        entries.append("  " + json.dumps(entry, ensure_ascii=False))
    return texts | {"manifest.json": '{"vectors": [\n' + ",\n".join(entries) + "\n]}\n"}


if __name__ == "__main__":
    for name, content in contents().items():
        (FOLDER / name).parent.mkdir(exist_ok=True)
        write_atomic(FOLDER / name, content)
