"""The rules of the tree: who imports whom, what the verifier may use, and links that resolve."""

import ast
import re
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
PAGES += [
    page
    for folder in ("certificates", "examples", "tests")
    for page in (ROOT / folder).rglob("*.md")
]


def nodes(package):
    for path in sorted((ROOT / package).rglob("*.py")):
        part = path.relative_to(ROOT / package).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            yield part, node


def imports(package):
    for part, node in nodes(package):
        if isinstance(node, ast.Import):
            yield from ((part, alias.name.split(".")) for alias in node.names)
        if isinstance(node, ast.ImportFrom):
            yield from ((part, f"{node.module}.{alias.name}".split(".")) for alias in node.names)


def test_the_verifier_imports_two_libraries_and_never_the_search():
    used = {name[0] for _, name in imports("certify")} - sys.stdlib_module_names
    used -= {"_sha2", "_sha256", "_sha512"}  # in the standard library, by the version of Python
    assert used == {"certify", "flint", "cryptography"}


def test_the_verifier_neither_asserts_nor_evaluates():
    for part, node in nodes("certify"):
        assert not isinstance(node, ast.Assert), part
        assert not (isinstance(node, ast.Name) and node.id in ("eval", "exec", "sympify")), part


@pytest.mark.parametrize("package", ["certify", "numeric"])
def test_each_part_imports_only_from_those_before_it_on_the_architecture_page(package):
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    section = page.split(f", `{package}/`\n")[1].split("\n#")[0]
    order = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)))
    edges = {(a, name[1]) for a, name in imports(package) if name[0] == package and a[0] != "_"}
    assert {part for part, _ in nodes(package) if part[0] != "_"} == set(order)
    assert [(a, b) for a, b in edges if b in order and order.index(b) > order.index(a)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_resolve(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
