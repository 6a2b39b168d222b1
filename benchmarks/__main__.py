"""Run the benchmarks and print their tables, in the Markdown of docs/performance.md."""

import argparse
import platform
import re
import tempfile
from contextlib import redirect_stdout
from importlib.metadata import version
from io import StringIO
from pathlib import Path

from benchmarks.commands import commands
from benchmarks.solvers import against_qics, growth
from certify.files.text import write_atomic

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"


def machine(folder: Path, quick: bool) -> None:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("python-flint", "numpy"))
    processor = named[1] if named else platform.machine()
    print(f"Measured on {processor}, with Python {platform.python_version()}, {libraries}.")


# These two search in this process. Its memory would count toward that of every later child.
def tightness(folder: Path, quick: bool) -> None:
    from benchmarks.tightness import shares

    shares(quick)


def textbook(folder: Path, quick: bool) -> None:
    from benchmarks.textbook_plot import lengths

    lengths(quick)


SECTIONS = {
    "machine": machine,
    "commands": commands,
    "qics": against_qics,
    "growth": growth,
    "tightness": tightness,
    "textbook": textbook,
}


def updated(page: str, name: str, text: str) -> str:
    """The page with this text between the section's two comments."""
    start, end = f"<!-- {name} -->\n", f"<!-- /{name} -->"
    return page[: page.index(start)] + f"{start}\n{text}\n" + page[page.index(end) :]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--quick", action="store_true", help="only the smallest rows")
    how.add_argument("--update", action="store_true", help="also put the tables in that page")
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"no section {min(unknown)}; choose from {', '.join(SECTIONS)}")
    for name in (name for name in SECTIONS if name in (args.sections or SECTIONS)):
        print(f"\n## {name}\n", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            if not args.update:
                SECTIONS[name](Path(folder), args.quick)
                continue
            with redirect_stdout(StringIO()) as text:
                SECTIONS[name](Path(folder), False)
            print(text.getvalue(), end="")
            write_atomic(PAGE, updated(PAGE.read_text(encoding="utf-8"), name, text.getvalue()))


if __name__ == "__main__":
    main()
