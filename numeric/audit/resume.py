"""Finished searches, kept by the identity of their spec so that no later run repeats them."""

import contextlib
import json
from dataclasses import dataclass
from pathlib import Path

from certify.certificate import check_text
from certify.errors import CertifyError
from certify.files.text import read_text, write_atomic
from certify.words.findings import cautions
from numeric.api import Certificate, prove_spec
from numeric.spec.model import Spec
from numeric.sweeps import match

FOLDER = "searches"


@dataclass
class Searches:
    """One row's way to a certificate. With no folder, nothing is kept."""

    folder: Path | None = None
    searched: bool = False

    def prove(self, spec: Spec) -> Certificate:
        # Not .json, since `verify` on the audit's folder would take it for a certificate.
        path = self.folder and self.folder / FOLDER / f"{match.identity(spec)}.search"
        if path and path.is_file() and (kept := _kept(spec, path)):
            return kept
        self.searched = True
        # Which error bar would explain a misfit is a finding; how to design a better run is not.
        found = prove_spec(spec, None, advise=spec.observed is not None)
        if path:
            write_atomic(path, json.dumps({"certificate": found.text, "warnings": found.warnings}))
        return found


def _kept(spec: Spec, path: Path) -> Certificate | None:
    """The file is not trusted: its certificate must verify, and be what the spec asks for."""
    with contextlib.suppress(CertifyError, ValueError, RecursionError):
        match json.loads(read_text(path)):
            case {"certificate": str(text), "warnings": list(saved)}:
                result = check_text(text, path.name)
                if result.verified and not result.signers and not match.difference(spec, result):
                    design = match.design(spec, result)
                    warnings = tuple(dict.fromkeys([*map(str, saved), *cautions(result)]))
                    return Certificate(result, text, design, spec.defaults, spec.notes, warnings)
    return None
