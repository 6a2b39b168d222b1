"""A sweep's certificates. Each is verified here before it is signed, kept or reused."""

import re
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from certify.certificate import Result, check_file, check_text
from certify.errors import CertifyError
from certify.files.text import write_atomic
from certify.seal import seal
from certify.signing import PrivateKey
from certify.signing.sshsig import PublicKey
from certify.words.findings import cautions
from numeric.api import prove_spec
from numeric.batch.pool import run_all
from numeric.presets.base import Design
from numeric.search.search import STOPPED_SHORT
from numeric.spec.model import Spec
from numeric.sweeps import match

FOLDER = "certificates"


@dataclass(frozen=True)
class Answer:
    """What a worker sends back."""

    text: str  # of an unsigned certificate
    stopped_short: bool


@dataclass(frozen=True)
class Proved:
    """The figures of a certificate that is in the folder."""

    path: Path
    key_length: int | None
    key_rate: Fraction
    abort_probability: Fraction | None
    design: Design
    cautions: tuple[str, ...]
    reused: bool
    stopped_short: bool  # known only to the run that searched


@dataclass
class Store:
    folder: Path
    key: PrivateKey | None
    outcomes: dict[str, Proved | Exception] = field(default_factory=dict)
    _wanted: dict[str, tuple[Spec, Path]] = field(default_factory=dict)

    def fill(
        self, wanted: Iterable[tuple[str, Spec, str]], executor: Executor | None, jobs: int | None
    ) -> Generator[None, None, None]:
        """Get a certificate for each identity, spec and title. Yields after each search.

        What the folder holds is reused. The rest is searched for, and saved as it arrives.
        """
        missing: list[str] = []
        with closing(run_all(find, self._missing(wanted, missing), executor, jobs)) as answers:
            for index, answer in answers:
                self.outcomes[missing[index]] = self._receive(missing[index], answer)
                yield

    def _missing(self, wanted: Iterable[tuple[str, Spec, str]], names: list[str]) -> Iterator[Spec]:
        held: dict[str, list[Path]] = {}
        for path in sorted((self.folder / FOLDER).glob("*_*.json")):
            held.setdefault(path.stem.rpartition("_")[2], []).append(path)
        for name, spec, title in wanted:
            if name in self._wanted:
                continue
            stem = re.sub(r"[^\w.=-]", "-", title, flags=re.ASCII)[:100]
            self._wanted[name] = spec, self.folder / FOLDER / f"{stem}_{name}.json"
            for path in held.get(name, ()):
                if name not in self.outcomes and path.is_file():
                    self._reuse(name, path)
            if name not in self.outcomes:
                names.append(name)
                yield spec

    def _reuse(self, name: str, path: Path) -> None:
        spec = self._wanted[name][0]
        try:
            result = check_file(path)
            _require_match(spec, result)
        except CertifyError:
            self._wanted[name] = spec, path  # the new one takes its place
            return
        signers = {signer.fingerprint for signer in result.signers}
        if self.key is not None and PublicKey.of(self.key).fingerprint not in signers:
            write_atomic(path, seal(result, self.key))
        self.outcomes[name] = _proved(spec, result, path, None)

    def _receive(self, name: str, answer: object) -> Proved | Exception:
        spec, path = self._wanted[name]
        if isinstance(answer, Exception):
            return answer
        try:
            if not isinstance(answer, Answer):
                raise CertifyError("it is not a certificate")
            result = check_text(answer.text, "its answer")
            _require_match(spec, result)
            if result.signers:
                raise CertifyError("it is signed already")
            text = seal(result, self.key)
        except CertifyError as error:
            return CertifyError(f"the worker's certificate was refused: {error}")
        write_atomic(path, text)
        return _proved(spec, result, path, answer)


def find(spec: Spec) -> Answer:
    """A worker's task."""
    found = prove_spec(spec, None, advise=False)
    return Answer(found.text, STOPPED_SHORT in found.warnings)


def _require_match(spec: Spec, result: Result) -> None:
    if not result.verified:
        raise CertifyError(result.message)
    if what := match.difference(spec, result):
        raise CertifyError(f"it differs from the spec in its {what}")


def _proved(spec: Spec, result: Result, path: Path, answer: Answer | None) -> Proved:
    figures = result.key_length, result.key_rate or Fraction(0), result.abort_probability
    design, short = match.design(spec, result), answer is not None and answer.stopped_short
    return Proved(path, *figures, design, tuple(cautions(result)), answer is None, short)
