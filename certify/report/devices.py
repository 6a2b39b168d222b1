"""The signals and the detectors of an optical protocol, one row each."""

from collections.abc import Iterator

from certify.kernel.model.optical import ACTIVE, PASSIVE, Optical
from certify.kernel.model.protocol import Range
from certify.kernel.model.receiver import IDENTICAL, Receiver
from certify.kernel.model.source import Source
from certify.report.markup import Content, Markup, table, tag
from certify.report.operators import card, ket_text
from certify.words.devices import range_text
from certify.words.figures import brief, rational

MOST_SIGNALS = 40
_NAMES = {PASSIVE: ("Z0", "Z1", "X0", "X1"), ACTIVE: ("0", "1")}


def optical_sides(protocol: Optical) -> Iterator[Markup]:
    if isinstance(protocol.alice, Source):
        yield from _signals(protocol.alice)
    else:
        yield from _detectors("Alice", protocol.alice)
    yield from _detectors("Bob", protocol.bob)


def _figure(figure: Range) -> tuple[str, str]:
    return brief(figure.nominal), range_text(figure)


def _signals(source: Source) -> Iterator[Markup]:
    rows: list[list[Content]] = []
    for signal, level in list(zip(source.signals, source.levels, strict=True))[:MOST_SIGNALS]:
        mode = ket_text(signal.operator) if isinstance(signal.operator, tuple) else None
        chance, intensity = brief(rational(signal.weight)), _figure(source.intensities[level])
        rows.append([signal.announce, signal.value or "none", mode, chance, *intensity])
    yield tag("h3", "Alice's signals")
    header = ("Announces", "Value", "Mode", "Probability", "Mean photons", "Proved for")
    yield table(header, rows, numbers=(3, 4, 5))
    yield tag("p.note", "Each mode is shown up to a factor.")
    if rest := len(source.signals) - len(rows):
        yield tag("p.note", f"{rest} more signals were checked, and are not shown.")


def _detectors(party: str, receiver: Receiver) -> Iterator[Markup]:
    yield tag("h3", f"{party}'s detectors")
    double = "one of them, at random" if receiver.random else "the announcement multi, and no key"
    if receiver.kind == IDENTICAL:
        yield tag(
            "p",
            "Secrecy holds for any efficiency and dark count that the two detectors share. Two "
            f"clicks give {double}.",
        )
        return
    names = _NAMES.get(receiver.kind, map(str, range(len(receiver.efficiency))))
    rows = zip(names, receiver.efficiency, receiver.dark_count, strict=True)
    yield table(
        ("Detector", "Efficiency", "Proved for", "Dark count", "Proved for"),
        ((name, *_figure(efficiency), *_figure(dark)) for name, efficiency, dark in rows),
        numbers=(1, 2, 3, 4),
    )
    yield tag("p.note", f"Several clicks with one announcement give {double}.")
    if receiver.kind not in _NAMES:
        yield from _elements(receiver)


def _elements(receiver: Receiver) -> Iterator[Markup]:
    for setting, elements in zip(receiver.settings, receiver.elements, strict=True):
        chance = brief(setting.probability)
        yield tag("p", f"With probability {chance}, the detectors see these parts of one photon:")
        ports = list(zip(setting.detectors, setting.ports, elements, strict=True))
        yield tag("div.cards", (card(x, [port], f"detector {j} ") for j, port, x in ports))
