"""The commands of the guides to the main jobs, run as they are printed."""

import tomllib

import pytest

from certify import verify_file
from tests.support.guides import ROOT, blocks, run_guide


def test_design_a_decoy_link(tmp_path):
    (shown,) = blocks("docs/decoy-link.md", "toml")
    stored = (ROOT / "examples/protocols/data-sheet.toml").read_text("utf-8")
    assert tomllib.loads(shown) == tomllib.loads(stored)
    run_guide("docs/decoy-link.md", tmp_path)
    assert verify_file(tmp_path / "link.json").key_length == pytest.approx(88e6, rel=0.006)


def test_certify_a_run(tmp_path):
    run_guide("docs/certify-a-run.md", tmp_path)
    assert verify_file(tmp_path / "run.json").key_length == pytest.approx(10.67e6, rel=5e-4)
    assert not (tmp_path / "wrong.json").exists()
