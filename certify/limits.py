"""The sizes past which a certificate is refused. docs/certificate-format.md lists them."""

from certify.errors import Reason, Rejected

FILE_BYTES = 16 * 2**20
VALUES = 400_000
NUMBER_CHARACTERS = 2000
DIGITS = 200
EXPONENT = 400
PARENTHESES = 16
NUMBER_BITS = 2**17
DENOMINATOR_BITS = 2**14
FIELD_ORDER = 1024
LOCAL_DIMENSION = 32
JOINT_DIMENSION = 400
OUTCOMES = 512
LABELS = 4096
INEQUALITIES = 256
INTENSITY = 100
INTENSITIES = 32
PHOTONS = 200
SECTORS = 4096
DETECTORS = 32
PORTS = 8
PHOTON_DIMENSION = 64
BLOCKS = 1024
PAIRS = 300_000
PROFILE = 256
EVENT_ENTRIES = 2**19
NAME_CHARACTERS = 200
SIGNATURES = 64
LINES = 64
ROUNDS = 10**30
PRECISIONS = (128, 256, 512)
READING = 5 * 10**6
WORK = 10**8


def within(value: int, limit: int, what: str) -> None:
    """Refuse a size that is past its limit, and say which."""
    if value > limit:
        shown = f"{value:,}" if value < 10**40 else "far"
        raise Rejected(Reason.LIMIT, f"{what}: {shown} is past the limit of {limit:,}")
