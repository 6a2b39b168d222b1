"""Proving, from Python."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from os import PathLike
from pathlib import Path

from certify.certificate import Result, Signer
from certify.files.text import write_atomic
from certify.seal import seal
from certify.signing import PrivateKey
from certify.signing.keys import load_key
from certify.signing.sshsig import PublicKey
from numeric.search.search import search
from numeric.sifted import search_sifted
from numeric.spec.load import Source, load_spec
from numeric.spec.model import Spec


@dataclass(frozen=True)
class Certificate:
    """A certificate that the verifier has passed, with what the search chose on the way."""

    result: Result
    text: str = field(repr=False)
    design: Mapping[str, Fraction]  # the values that the open design parameters got
    defaults: Mapping[str, str]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def save(self, path: str | PathLike[str]) -> None:
        write_atomic(Path(path), self.text)


def prove(
    spec: Source = None,
    /,
    *,
    key: str | PathLike[str] | None = None,
    encoding: str | None = None,
    **keys: object,
) -> Certificate:
    """Find a key length for a preset's name, a spec file, or a mapping with a spec's sections.

    `keys` are spec keys, and override the spec. Numbers may be fractions, and operators numpy
    arrays. With `key`, the path of an OpenSSH private key, the certificate is signed. `encoding`
    is that of a table of counts or of losses, if it is not Unicode.
    Raises InputError if the spec cannot be used, and NoKey if there is no key.
    """
    loaded = load_spec(spec, keys, encoding=encoding)
    return prove_spec(loaded, None if key is None else load_key(Path(key)))


def prove_spec(spec: Spec, key: PrivateKey | None, advise: bool = True) -> Certificate:
    found = (search_sifted if spec.sifted_bits and spec.open else search)(spec, advise)
    signers = () if key is None else (Signer(PublicKey.of(key).fingerprint),)
    text, result = seal(found.result, key), replace(found.result, signers=signers)
    return Certificate(result, text, found.design, spec.defaults, spec.notes, found.warnings)
