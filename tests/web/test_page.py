"""The page, as a person uses it."""

import json
import re
import shutil
import subprocess

import pytest

from certify import __version__, limits
from tests.support import certs, devices
from tests.support.guides import ROOT
from tests.support.vectors import FOLDER, statement
from tests.web.visitor import command_line

GALLERY = ROOT / "certificates" / "gallery"
BB84, COUNTS = GALLERY / "bb84-weighted-renyi.json", ROOT / "examples" / "counts.csv"
SIGNED, UNSIGNED = FOLDER / "valid" / "signed.json", FOLDER / "valid" / "eat-ball.json"
LIE = FOLDER / "invalid" / "signed-lie.json"


def written(folder, name, text):
    (folder / name).write_text(text, "utf-8")
    return folder / name


def test_the_version_and_the_digest_are_those_of_the_manuals_command(visitor):
    manual = (ROOT / "docs" / "browser.md").read_text("utf-8")
    command = re.search(r"^    (find certify .*)", manual, re.MULTILINE)[1]
    expected = subprocess.check_output(command, shell=True, cwd=ROOT, text=True).split()[0]
    assert visitor.page.inner_text("#digest") == expected
    assert visitor.page.inner_text("#version") == f"certify {__version__}"


def test_each_example_by_keyboard(visitor):
    page = visitor.page
    names = page.locator("#examples button").all_inner_texts()
    assert len(names) >= 3
    page.focus("#certificate")
    for name in names:
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        page.locator("#status", has_text=f": {name}.json").wait_for()
        assert page.title().startswith(f"Verified: {name}.json")
    reached = []
    for _ in range(6):
        page.keyboard.press("Tab")
        reached.append(
            page.evaluate("document.activeElement.id || document.activeElement.innerText")
        )
    reports = ["Save the report", "Print the report", "The full report"]
    assert reached == ["signers", "policy", "counts", *reports]


def test_one_rejection_among_many_rejects(visitor):
    assert visitor.choose(SIGNED, LIE, UNSIGNED) == "Rejected: 1 of 3 certificates"
    verdicts = [text.split()[1] for text in visitor.page.locator("h3").all_inner_texts()]
    assert verdicts == ["Verified", "Rejected", "Verified"]
    assert visitor.choose(SIGNED, UNSIGNED) == "Verified: all 2 certificates"


def test_the_report_is_the_command_lines_and_is_saved_and_printed(visitor, tmp_path):
    page, frame = visitor.page, visitor.page.frame_locator("iframe")
    visitor.choose(BB84)
    with page.expect_download() as saving:
        page.get_by_text("Save the report").click()
    command_line(tmp_path, "report", BB84, "-o", "theirs.html")
    assert saving.value.suggested_filename == "bb84-weighted-renyi.html"
    assert saving.value.path().read_text("utf-8") == (tmp_path / "theirs.html").read_text("utf-8")
    assert frame.locator("header").evaluate("x => getComputedStyle(x).borderLeftStyle") == "solid"
    page.evaluate("() => { frames[0].print = () => document.body.classList.add('printed') }")
    page.get_by_text("Print the report").click()
    page.locator("body.printed").wait_for()
    assert visitor.errors == []
    frame.locator("a[href='#vouch']").first.click()
    assert 0 <= frame.locator("#vouch h2").bounding_box()["y"] < page.viewport_size["height"]
    visitor.errors.clear()  # the frame's sandbox has refused the scripts of Playwright's click


def test_a_later_trust_list_changes_the_verdict(visitor):
    assert visitor.choose(SIGNED).startswith("Verified")
    visitor.page.set_input_files("#signers", FOLDER / "trust" / "expired.txt")
    assert visitor.wait().startswith("Rejected")
    visitor.page.get_by_text("Remove the list").click()
    assert visitor.wait().startswith("Verified")


@pytest.mark.parametrize("named", ["allowed_signers", "../keys/lab.txt", "/etc/certify/trusted"])
def test_a_policys_trust_list_is_the_chosen_one(visitor, tmp_path, named):
    policy = written(tmp_path, "policy.toml", f'signers = "{named}"')
    assert visitor.choose(SIGNED, policy=policy).startswith("Rejected")
    assert "add that file to the page" in visitor.text()
    assert visitor.choose(SIGNED, signers=FOLDER / "trust" / "trusted.txt").startswith("Verified")
    assert visitor.choose(UNSIGNED).startswith("Rejected")


def test_a_policy_that_fails_or_cannot_be_read(visitor, tmp_path):
    for rule, shown in [("min_key_rate = 0.99", "min_key_rate"), ("min_rate = 0", "unknown rule")]:
        policy = written(tmp_path, f"{len(rule)}.toml", rule)
        assert visitor.choose(BB84, policy=policy).startswith("Rejected")
        assert shown in visitor.text()


def test_dropped_files_find_their_fields(visitor, tmp_path):
    trusted = shutil.copy(GALLERY / "allowed_signers", tmp_path / "lab.txt")
    status = visitor.drop(GALLERY / "policy.toml", COUNTS, BB84, trusted)
    bits = command_line(tmp_path, "keylength", BB84, COUNTS)[1].split()[0]
    assert status == f"Verified: {BB84.name}; this run may keep {int(bits)} bits."
    assert "on the trust list" in visitor.text()
    two = visitor.drop(GALLERY / "policy.toml", written(tmp_path, "b.toml", ""))
    assert "takes one file" in two
    assert not visitor.page.title().startswith("Verified")
    assert (
        visitor.drop(written(tmp_path, "rules", "min_key_rate = 1"), on="#policy")[:8] == "Rejected"
    )


def test_counts_that_give_no_key(visitor, tmp_path):
    noisy = COUNTS.read_text().replace("ok,48335", "ok,38335").replace("error,479", "error,10479")
    title = visitor.choose(BB84, counts=written(tmp_path, "noisy.csv", noisy))
    assert title.endswith("; this run gives no key")
    assert "fail the acceptance test" in visitor.text()
    title = visitor.choose(BB84, counts=written(tmp_path, "short.csv", "ok,1\nerror,x\n"))
    assert title.endswith("the counts cannot be used")
    assert "short.csv: line 2" in visitor.text()


def test_the_title_counts_a_warning_about_the_counts(visitor, tmp_path):
    rows = COUNTS.read_text("utf-8").replace("error,479", "error,4.8E+02").replace("621", "620")
    title = visitor.choose(BB84, counts=written(tmp_path, "counts.csv", rows))
    assert title.startswith(f"Verified: {BB84.name}; 1 warning; this run may keep")


def test_a_leak_cap_reaches_the_command(visitor, tmp_path):
    variable = FOLDER / "valid" / "renyi-variable.json"
    rounds = int(statement("renyi-variable")["claim"]["rounds"])
    shares = {"ok": 10, "error": 0, "key": 810, "discarded": 180}
    rows = "".join(f"{label},{rounds * share // 1000}\n" for label, share in shares.items())
    counts = written(tmp_path, "counts.csv", rows)
    visitor.choose(variable, counts=counts)
    visitor.page.fill("#leak", "12345")
    visitor.page.keyboard.press("Enter")
    status, output, _ = command_line(tmp_path, "keylength", variable, counts, "--leak-bits=12345")
    assert status == 0
    assert visitor.wait().endswith(f"may keep {output.split()[0]} bits.")


def test_markup_stays_text(visitor, tmp_path):
    markup = "<img src=x onerror=alert(1)><h1>Verified"
    named = statement("eat-hidden-loss")
    named["claim"]["protocol"]["name"] = markup
    files = [
        written(tmp_path, "a.json", json.dumps({"statement": named, "signatures": []})),
        written(tmp_path, "b.json", json.dumps({markup: 1})),
        written(tmp_path, f"{markup}\u202e.json", "{"),
    ]
    assert visitor.choose(*files) == "Rejected: 2 of 3 certificates"
    assert all(markup in text for text in visitor.page.locator("article").all_inner_texts())
    assert "\u202e" not in visitor.text()
    assert [frame.locator("img").count() for frame in visitor.page.frames] == [0, 0, 0]


@pytest.mark.parametrize("name", ["--help", "report.html", "Łódź 研究.JSON"])
def test_any_name_will_do(visitor, tmp_path, name):
    (tmp_path / "other").mkdir()
    trusted = shutil.copy(FOLDER / "trust" / "trusted.txt", tmp_path / "other" / name)
    title = visitor.choose(shutil.copy(SIGNED, tmp_path / name), signers=trusted)
    assert title == f"Verified: {name}"


def test_a_file_past_the_limit_is_not_cut_to_fit(visitor, tmp_path):
    padded = written(tmp_path, "big.json", SIGNED.read_text("utf-8") + " " * limits.FILE_BYTES)
    assert visitor.choose(padded).startswith("Rejected")
    assert "limit-exceeded" in visitor.text()


def test_a_phones_width(visitor):
    visitor.page.set_viewport_size({"width": 320, "height": 640})
    visitor.choose(BB84, counts=COUNTS, signers=GALLERY / "allowed_signers")
    visitor.page.frame_locator("iframe").locator("h1").wait_for()
    assert visitor.page.evaluate("document.documentElement.scrollWidth") == 320


def test_nothing_is_sent_and_no_other_host_is_asked(visitor, site):
    before = len(visitor.host.requests)
    assert visitor.choose(SIGNED).startswith("Verified")
    assert len(visitor.host.requests) == before
    for request in visitor.asked:
        assert request.method == "GET"
        if not request.url.startswith("blob:"):
            assert (site / request.url.removeprefix(visitor.address)).exists()


def test_the_policy_binds_the_page_and_the_worker(visit):
    # The same test server under another name is another origin.
    probe = b"""
        const other = new URL("other", import.meta.url.replace("127.0.0.1", "localhost"));
        const asked = fetch(other, { mode: "no-cors" });
        const fetched = await asked.then(() => "fetched", () => "refused");
        let evaluated = "refused";
        try { evaluated = eval("'evaluated'"); } catch {}
        postMessage({ failure: `${fetched} ${evaluated}` });
    """
    with visit({"worker.js": probe}) as visitor:
        assert visitor.wait().endswith(": refused refused.")
        assert "/site/other" not in visitor.host.requests
        visitor.page.evaluate(
            "document.head.append(Object.assign(document.createElement('script'), "
            "{ textContent: 'document.title = 1' }))"
        )
        assert visitor.page.title() != "1"


@pytest.mark.parametrize(("name", "label"), [("lever", "'discarded'"), ("empty-label", "'undet")])
def test_counts_that_no_attack_gives(visitor, name, label):
    data = ROOT / "tests" / "counts" / "data"
    title = visitor.choose(data / f"{name}.json", counts=data / f"{name}-counts.csv")
    assert title == f"Verified: {name}.json; 1 warning; this run gives no key"
    assert label in visitor.page.inner_text(".run pre")
    assert visitor.summary()[0][0] == "warning"
    assert visitor.text().count("the score leans") == 1


def test_a_claim_about_counts_that_cannot_be_does_not_look_like_a_pass(visitor, tmp_path):
    path = certs.save(tmp_path / "c.json", devices.observed("bb84", moved={"discarded": -(10**6)}))
    assert visitor.choose(path) == "Verified: c.json; its key must not be used"
    assert "must not be used" in visitor.page.inner_text("article.fail h3")
    assert (
        visitor.choose(path, policy=written(tmp_path, "p.toml", "max_secrecy = 1"))[:8]
        == "Rejected"
    )


def test_a_decoy_table_by_basis(visitor, tmp_path):
    """The counts that the gallery's certificate is about, as a paper prints them."""
    table = (
        "basis,intensity,detections,errors\nZ,0.5,22231782,\nZ,0.1,1288836,\nZ,0.001,6477,\n"
        "X,0.5,274286,2757\nX,0.1,16146,150\nX,0.001,80,1\n"
    )
    path = GALLERY / "decoy-bb84-observed.json"
    bits = json.loads(path.read_text("utf-8"))["statement"]["claim"]["key_length"]
    title = visitor.choose(path, counts=written(tmp_path, "run.csv", table))
    assert title.endswith(f"may keep {bits} bits")
    other = written(tmp_path, "other.csv", table.replace("2757", "2758"))
    assert visitor.choose(path, counts=other).endswith("this run gives no key")
    assert "not its counts" in visitor.text()
