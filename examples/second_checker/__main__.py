"""python -m examples.second_checker CERTIFICATE ..."""

import argparse
import io
import sys
from decimal import ROUND_CEILING, Context

from .claims import MOST_BYTES, check
from .intervals import Interval, below, iv
from .refusal import Refusal

NO_VERDICT = ("unreadable", "limit-exceeded")


def rounded_up(x: Interval) -> str:
    units = 1 if below(x * 10**99, 1) else int(iv.mpf(x * 10**99).b) + 1
    return f"{min(Context(6, ROUND_CEILING).create_decimal(f'{units}e-99'), 1):g}"


def judge(path: str) -> tuple[int, str]:
    try:
        with open(path, "rb") as file:
            abort = check(file.read(MOST_BYTES + 1))
    except OSError as error:
        return 2, f"unreadable: {error.strerror}"
    except Refusal as refusal:
        return 2 if refusal.reason in NO_VERDICT else 1, str(refusal)
    return 0, "proved" if abort is None else f"proved; abort probability <= {rounded_up(abort)}"


def main() -> int:
    parser = argparse.ArgumentParser(
        "python -m examples.second_checker",
        description="Prove the claims of certificates. Signatures are not checked.",
    )
    parser.add_argument("certificate", nargs="+")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    worst = 0
    for path in parser.parse_args().certificate:
        status, verdict = judge(path)
        print(f"{path}: {verdict}")
        worst = max(worst, status)
    return worst


if __name__ == "__main__":
    sys.exit(main())
