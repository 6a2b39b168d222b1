"""HTML in which every string is text. Only `tag` makes markup."""

from base64 import b64encode
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from hashlib import sha256
from html import escape
from importlib.resources import files

from certify import __version__
from certify.files.text import plain


@dataclass(frozen=True)
class Markup:
    source: str


Content = Markup | str | None | Iterable["Content"]


def _source(content: Content) -> str:
    if isinstance(content, Markup):
        return content.source
    if isinstance(content, str):
        return escape(plain(content))
    return "".join(map(_source, content or ()))


def tag(name: str, /, *content: Content, **attributes: str | None) -> Markup:
    """An element. The name may carry classes, as in `p.note`; aria_label stands for aria-label."""
    name, *classes = name.split(".")
    attributes = {"class": " ".join(classes) or None} | attributes
    pairs = (
        f' {k.replace("_", "-")}="{_source(v)}"' for k, v in attributes.items() if v is not None
    )
    end = "" if name == "meta" else f"</{name}>"
    return Markup(f"<{name}{''.join(pairs)}>{_source(content)}{end}")


def section(title: str, *content: Content) -> Markup:
    return tag("section", tag("h2", title), *content)


def facts(pairs: Iterable[tuple[str, Content]], kind: str = "facts") -> Markup:
    return tag(f"dl.{kind}", (tag("div", tag("dt", name), tag("dd", x)) for name, x in pairs))


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[Content]],
    numbers: Collection[int] = (),
    kind: str = "plain",
) -> Markup:
    """The columns whose indices are in `numbers` are set flush right."""

    def row(name: str, cells: Sequence[Content]) -> Markup:
        # On a narrow screen, a stacked table repeats the heading in each cell.
        titles = header if kind.endswith(".stacked") else [None] * len(header)
        names = (name + ".number" * (k in numbers) for k in range(len(header)))
        return tag(
            "tr", (tag(n, x, data_title=t) for n, x, t in zip(names, cells, titles, strict=True))
        )

    body = tag("tbody", (row("td", cells) for cells in rows))
    return tag("div.scroll", tag(f"table.{kind}", tag("thead", row("th", header)), body))


def banner(passed: bool, verdict: str, *content: Content) -> Markup:
    """A failure differs in word, sign, frame and weight, so it needs no colour."""
    heading = tag("h1", tag("span", "✓ " if passed else "✕ ", aria_hidden="true"), verdict)
    return tag("header.pass" if passed else "header.fail", heading, *content)


def document(title: str, *content: Content) -> str:
    """A whole page. Its policy allows the one style sheet, and no script or fetch."""
    style = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    allowed = b64encode(sha256(style.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; style-src 'sha256-{allowed}'; base-uri 'none'; form-action 'none'"
    )
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", Markup(style)),
    )
    footer = tag(
        "footer",
        f"Made by certify {__version__}. This page is not signed and proves nothing by itself: "
        "run ",
        tag("code", "certify verify"),
        " on a certificate before you rely on it.",
    )
    page = tag("html", head, tag("body", tag("main", *content), footer), lang="en")
    return f"<!DOCTYPE html>\n{page.source}\n"
