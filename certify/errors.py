"""The errors that certify raises, and the stable reason codes of a rejection."""

from enum import StrEnum


class Reason(StrEnum):
    """Why a certificate is rejected. The values are part of the public interface."""

    UNREADABLE = "unreadable"
    MALFORMED = "malformed"
    LIMIT = "limit-exceeded"
    RANGE = "out-of-range"
    NOT_HERMITIAN = "not-hermitian"
    NOT_POSITIVE = "not-positive"
    NOT_NORMALISED = "not-normalised"
    ROUNDS = "bad-rounds"
    KEY_MAP = "bad-key-map"
    LABELS = "bad-labels"
    TEST_PROBABILITY = "wrong-test-probability"
    WEAK_DEPENDENCE = "not-weakly-dependent"
    INCOMPATIBLE = "incompatible"
    WITNESS_STATE = "bad-witness-state"
    MARGINAL = "bad-marginal"
    SQUASHING = "bad-squashing"
    OPERATOR = "operator-inequality"
    WEIGHTS = "weights-above-tradeoff"
    EMPTY_TEST = "empty-test"
    KEY_LENGTH = "key-too-long"
    ENTROPY = "entropy-not-enclosed"
    SIGNATURE = "bad-signature"
    SIGNER = "untrusted-signer"
    POLICY = "policy"


class CertifyError(Exception):
    """The base of every error that is raised on purpose."""


class InputError(CertifyError):
    """A file or a call cannot be used. The message names the file, the field and the cause."""


class Rejected(CertifyError):
    """A claim is not established."""

    def __init__(self, reason: Reason, message: str) -> None:
        super().__init__(reason, message)
        self.reason = reason
        self.message = message

    def __str__(self) -> str:
        return self.message


def require(condition: bool, reason: Reason, message: str) -> None:
    """Reject unless the condition holds. On balls, a comparison holds only when it is certain."""
    if not condition:
        raise Rejected(reason, message)
