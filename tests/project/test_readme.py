"""The README's commands and figures, as a reader would get them."""

import re

import pytest

from numeric import prove
from tests.support import guides

README = (guides.ROOT / "README.md").read_text("utf-8")
BITS = r"key length +([\d,]+) bits"
RATES = re.findall(r"^\| `(\S+) (--.*?)` \| ([\d,]+) \| ([\d,]+|none) \|$", README, re.MULTILINE)


def test_every_row_of_what_it_does_runs(tmp_path):
    first = re.search(r"\.venv/bin/(certify prove .*?) &&", README)[1]
    rows = re.findall(r"`(certify [a-z]+[^`…]*)`", README)
    assert len(rows) >= 9
    rows = [row for row in rows if "data-sheet" not in row]  # it is slow, and its guide runs it
    rows = [row + "  # exit 1" * row.startswith("certify audit") for row in rows]
    printed = guides.run_commands(
        "\n".join([first, *rows]), tmp_path, copy=("examples", "certificates/gallery")
    )
    assert (tmp_path / "report.html").exists()
    shown, found = (int(re.search(BITS, x)[1].replace(",", "")) for x in (README, printed))
    assert found == pytest.approx(shown, rel=1e-4)


@pytest.mark.parametrize("row", range(3))
def test_the_table_of_keys_is_up_to_date(row):
    preset, flags, *stated = RATES[row]
    keys = {k.replace("-", "_"): v for k, v in re.findall(r"--(\S+) (\S+)", flags)}
    for bound, bits in zip(("weighted-renyi", "eat-renyi"), stated, strict=True):
        if bits != "none":
            found = prove(preset, bound=bound, **keys).result.key_length
            assert found == pytest.approx(int(bits.replace(",", "")), rel=1e-4, abs=1)
