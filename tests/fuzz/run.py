"""Fuzz one parser with atheris: `python -m tests.fuzz.run TARGET SECONDS`."""

import argparse
import shutil
import sys
from pathlib import Path
from random import Random

import atheris

with atheris.instrument_imports(include=["certify", "numeric"]):
    from certify import limits
    from certify.meter import metered
    from tests.fuzz.mutate import mutate
    from tests.fuzz.targets import TARGETS, attempt

STEPS = 500_000  # so that no input holds up the run


def structured(data, most, seed):
    random = Random(seed)
    edited = mutate(data, random) if random.random() < 0.9 else None
    return edited if edited and len(edited) <= most else atheris.Mutate(data, most)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz.run", description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("seconds", type=int)
    args = parser.parse_args()
    folder = Path("build", "fuzz", args.target)
    corpus = folder / "corpus"
    shutil.rmtree(corpus, ignore_errors=True)
    corpus.mkdir(parents=True)
    for k, seed in enumerate(TARGETS[args.target][1]()):
        (corpus / str(k)).write_bytes(seed)
    limits.WORK = limits.READING = STEPS

    def one(data):
        with metered(STEPS, "the work"):
            attempt(args.target, data)

    flags = [f"-max_total_time={args.seconds}", f"-artifact_prefix={folder}/", "-timeout=20"]
    mutator = {"custom_mutator": structured} if args.target in ("certificate", "optical") else {}
    atheris.Setup([sys.argv[0], *flags, "-print_final_stats=1", str(corpus)], one, **mutator)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
