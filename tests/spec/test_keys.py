"""The table of keys, the text of flags and cells, and the page that documents them."""

import re
import subprocess
import sys
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest

from certify.errors import InputError
from numeric.keys.table import KEYS, parse_value
from numeric.spec.load import load_spec
from numeric.spec.settings import STRUCTURED

PAGE = (Path(__file__).parents[2] / "docs" / "spec-file.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("rounds", "1e8", 10**8),
        ("rounds", "1E+08", 10**8),
        ("rounds", "10^8", 10**8),
        ("rounds", " Asymptotic ", "asymptotic"),
        ("max_tests", "EXPECTED", "expected"),
        ("qber", "1%", Fraction(1, 100)),
        ("qber", "0,015", Fraction(3, 200)),
        ("p_z", "1/3", Fraction(1, 3)),
        ("p_z", "1 - 1/30", Fraction(29, 30)),
        ("rotation_deg", "-400", Fraction(-400)),
        ("bound", "EAT_Rényi", "eat-renyi"),
        ("preset", "Two MUB", "two-mub"),
        ("name", "1e8", "1e8"),
    ],
)
def test_text_is_read(name, text, value):
    found = parse_value(name, text)
    assert (found, type(found)) == (value, type(value))


def test_the_delimiter_settles_the_decimal_mark():
    assert parse_value("ec_efficiency", "1,125", ";") == Fraction(9, 8)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("qbr", "1", "Did you mean 'qber'"),
        ("key", "1", "not a spec key"),
        ("qber", "1", "channel.qber: must be below 1.*percentage"),
        ("qber", "-0.1", "at least 0"),
        ("qber", "sqrt(2)/9", "not a number"),
        ("p_z", "0", "above 0"),
        ("dimension", "21", "at most 20"),
        ("rounds", "1.5", "not a whole number"),
        ("rounds", "many", "or write asymptotic"),
        ("rounds", "1e31", "at most 1e30"),
        ("loss_db", "1.500", "ambiguous"),
        ("test", "treshold", "Did you mean 'threshold'"),
    ],
)
def test_bad_text_is_refused(name, text, cause):
    with pytest.raises(InputError, match=cause):
        parse_value(name, text, ";")


def test_a_preset_loads_without_numpy():
    code = (
        "import sys; from numeric.spec.load import load_spec;"
        "load_spec('bb84', {'qber': 0.01, 'rounds': 1e8}); sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def _rows_of_the_page():
    rows = {}
    for section, body in re.findall(r"^## `\[(\w+)\]`\n(.*?)(?=^## |\Z)", PAGE, re.M | re.S):
        for name, values, default in re.findall(r"^\| `(\w+)` \|(.*?)\|(.*?)\|.*\|$", body, re.M):
            rows[f"{section}.{name}"] = values, default.strip()
    return rows


def test_the_page_lists_each_key():
    assert _rows_of_the_page().keys() == {key.path for key in KEYS.values()} | set(STRUCTURED)


def test_the_page_gives_each_keys_values_and_default():
    rows = _rows_of_the_page()
    for key in (KEYS[path.partition(".")[2]] for path in rows.keys() - set(STRUCTURED)):
        values, default = rows[key.path]
        assert key.within.replace("inf", "∞") in values, key.name
        assert tuple(re.findall("`(.*?)`", values)) == key.choices, key.name
        assert re.findall("`(.*?)`", default) == [key.default] * bool(key.default), key.name


@pytest.mark.parametrize("text", re.findall(r"```toml\n(\[protocol\].*?)```", PAGE, re.S))
def test_the_pages_whole_specs_load(text):
    document = tomllib.loads(text)
    assert load_spec(document).rounds == document["run"]["rounds"]
