"""Verifying, from Python."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from os import PathLike
from pathlib import Path

from certify import limits
from certify.certificate import Result, check_file, check_signers, check_text
from certify.errors import InputError, Reason
from certify.files.text import decode

File = str | PathLike[str]
Requirement = Callable[[Result], Result]

_NAME = "the certificate"


def verify_file(path: File, *, signers: File | None = None, policy: File | None = None) -> Result:
    """Check a certificate, against an allowed_signers file and a policy file if they are given.

    A rejection is a Result that is false. InputError means that a file cannot be used.
    """
    return require_all(requirements(signers, policy), check_file(path))


def verify_certificate(
    certificate: str | bytes | Mapping[str, object],
    *,
    signers: File | None = None,
    policy: File | None = None,
) -> Result:
    """As verify_file, for a certificate's text, bytes or parsed JSON."""
    required = requirements(signers, policy)
    data = certificate if isinstance(certificate, str | bytes) else _json(certificate)
    size = len(data.encode(errors="replace") if isinstance(data, str) else data)
    if size > limits.FILE_BYTES:
        return Result(Reason.LIMIT, f"{_NAME} is past the limit of {limits.FILE_BYTES:,} bytes")
    text = data.lstrip("\ufeff") if isinstance(data, str) else decode(data, _NAME)
    return require_all(required, check_text(text, _NAME))


def _json(document: object) -> str:
    try:
        return json.dumps(document, ensure_ascii=False, separators=(",", ":"), default=_members)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{_NAME} is not JSON: {error}") from None


def _members(value: object) -> dict[object, object]:
    if not isinstance(value, Mapping):
        hint = "; for a file, call verify_file" * isinstance(value, PathLike)
        raise TypeError(f"it holds a {type(value).__name__}{hint}")
    return dict(value)


def requirements(signers: File | None, policy: File | None) -> list[Requirement]:
    """What is asked for beyond the mathematics. Each is imported only when it is."""
    found: list[Requirement] = []
    if signers is not None:
        from certify.signing.signers import read_signers

        found.append(partial(check_signers, trusted=read_signers(Path(signers))))
    if policy is not None:
        from certify.gate.policy_file import read_policy

        found.append(read_policy(Path(policy)).apply)
    return found


def require_all(required: list[Requirement], result: Result) -> Result:
    for requirement in required:
        if result.verified:
            result = requirement(result)
    return result
