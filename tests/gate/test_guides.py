"""The auditor's guide runs as printed, and the reference pages leave nothing out."""

import re

import pytest

from certify.cli.parser import SEARCH_COMMANDS
from certify.gate.policy_file import RULES
from tests.support import guides
from tests.support.cli import certify
from tests.support.pages import Page

COMMANDS = (guides.ROOT / "docs" / "commands.md").read_text("utf-8")
GALLERY = guides.ROOT / "certificates" / "gallery"


def test_audit_a_certificate(tmp_path):
    output = guides.run_guide("docs/audit-a-certificate.md", tmp_path, ["certificates/gallery"])
    assert "vendor@example.org, on the trust list" in output
    assert "min_intensity_tolerance: required at least 0.01, actual 0" in output
    assert "min_loss_db = 10" in Page((tmp_path / "vendor.html").read_text("utf-8")).text


@pytest.mark.parametrize("command", ["verify", "sign", "keylength", "report", *SEARCH_COMMANDS])
def test_every_flag_is_in_its_commands_section(command):
    own = certify(command, "--help").out.partition("\noptions:")[2].partition("\nkeys of")[0]
    section = COMMANDS.partition(f"\n## {command}\n")[2].partition("\n## ")[0]
    flags = set(re.findall(r"^  (-[-\w]+)", own, re.MULTILINE)) - {"-h"}
    assert section and flags <= set(re.findall(r"-[-\w]+", section))


def names(value):
    """The fields of an object and of those in it, without the ones that a claim itself names."""
    if isinstance(value, list):
        return {name for each in value for name in names(each)}
    if not isinstance(value, dict):
        return set()
    free = ("parameters", "acceptance", "premises")
    return set(value) | names([each for key, each in value.items() if key not in free])


def test_every_json_field_is_documented():
    kinds = ("bb84-eat-renyi", "bb84-asymptotic", "decoy-bb84-observed", "bbm92-weighted-renyi")
    paths = [GALLERY / f"{kind}.json" for kind in kinds]
    counts = guides.ROOT / "examples" / "counts.csv"
    records = certify("verify", *paths, "--policy", GALLERY / "policy.toml", "--json").records
    records += certify("keylength", GALLERY / "bb84-weighted-renyi.json", counts, "--json").records
    assert len(records) == 5
    assert names(records) <= set(re.findall(r"`(\w+)`", COMMANDS))


def test_every_rule_is_documented():
    page = (guides.ROOT / "docs" / "policy.md").read_text("utf-8")
    assert set(RULES) <= set(re.findall(r"`(\w+)`", page))
