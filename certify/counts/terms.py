"""The words in a table's headings, and the rounds of a protocol that they point to."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from functools import cached_property

from certify.counts.tally import Kind, kinds_of, named
from certify.errors import InputError
from certify.files.tables import parse_cell
from certify.files.text import quoted
from certify.frozen import Frozen
from certify.kernel.model.optical import Optical
from certify.kernel.model.receiver import MULTI, Receiver
from certify.kernel.model.rounds import Rounds
from certify.kernel.model.source import Source

DETECTIONS, ERRORS, RATE, SENT = "detections", "errors", "error rate", "pulses sent"
QUANTITY, BASIS, BOB, LEVEL, ROUND = "quantity", "basis", "bob_basis", "intensity", "round"
STATE, CLICKS, OUTCOME, PERCENT = "state", "clicks", "outcome", "percent"
ROLE = "role"  # the name of an intensity that is also given in another way
DOUBLE, CROSS, SEVERAL = "double clicks", "cross clicks", "multi-clicks"
MULTIPLE = (MULTI, DOUBLE, CROSS, SEVERAL)
Terms = Mapping[str, str]  # what the headings of a number's row and column say about it

# The columns whose cells say which rounds a row is about.
KEYS = {
    **dict.fromkeys(("basis", "bases", "alice_basis", "basis_alice"), BASIS),
    **dict.fromkeys(("bob_basis", "basis_bob", "setting"), BOB),
    **dict.fromkeys(("intensity", "level", "mean_photon_number", "mean_photons"), LEVEL),
    **dict.fromkeys(("state", "bit"), STATE),
    **dict.fromkeys(("pattern", "click_pattern", "detectors", "fired"), CLICKS),
    "round": ROUND,
    "outcome": OUTCOME,
}
_QUANTITIES = {
    **dict.fromkeys(("detections", "detection", "detected", "sifted", "n"), DETECTIONS),
    **dict.fromkeys(("coincidences", "clicks", "received"), DETECTIONS),
    **dict.fromkeys(("errors", "error", "m"), ERRORS),
    **dict.fromkeys(("qber", "e", "errorrate"), RATE),
    **dict.fromkeys(("sent", "pulses", "rounds"), SENT),
}
_MULTIPLE = {"multi": MULTI, "doubleclick": DOUBLE, "doubles": DOUBLE, "crossclick": CROSS}
_MULTIPLE |= {"multiclick": SEVERAL, "multipleclick": SEVERAL}
_CLICKS = r"(double|cross|multi|multiple)[\s_-]*(?:basis[\s_-]*)?(?:click|detection)s?"
_SYMBOLS = ("mu", "nu", "omega")
_FILLERS = {"basis", "intensity", "state", "bit", "bits", "number", "of", "in", "total", "all"}
_FILLERS |= {"count", "counts", "value", "event", "events"}
_RANKS = {"signal": 0, "mu": 0, "decoy": 1, "nu": 1, "weak": 1, "decoy1": 1, "nu1": 1}
_RANKS |= {"decoy2": 2, "nu2": 2, "omega": 2, "decoy3": 3, "vacuum": -1, "vac": -1}
_VALUE = re.compile(r"^[^=]*= ?([\d.,e-]+)\)?$")  # Signal (μ = 0.5)
_FAINT = Fraction(1, 50)  # the most that may be called a vacuum


def words(text: str) -> list[str]:
    """n_{Z,μ₁} becomes n, z, mu1."""
    text = unicodedata.normalize("NFKC", text).lower()
    for letter, name in (("μ", " mu"), ("ν", " nu"), ("ω", " omega")):
        text = text.replace(letter, name)
    text = re.sub(r"error[\s_-]*rates?", " errorrate ", text).replace("percent", "%")
    text = re.sub(_CLICKS, r" \1click ", text)
    text = re.sub(r"(mu|nu|decoy)[\s_{-]+(\d)(?![\d.,])", r"\1\2", text)
    return re.findall(r"\d*[.,]?\d+(?:e[-+]?\d+)?(?![^\W_])|[^\W_]+|[%‰]", text)


def key_name(text: str) -> str | None:
    return KEYS.get(re.sub(r"(_mu)?(_(photons_)?(per_)?pulse)?$", "", "_".join(words(text))))


def stem(announce: str) -> str:
    """Z2 is the basis Z at the second intensity."""
    return re.sub(r"(?<=\D)[\s_-]*\d+$", "", announce.lower())


class Vocabulary(Frozen):
    rounds: Rounds
    optical: Optical | None

    @property
    def source(self) -> Source | None:
        return alice if self.optical and isinstance(alice := self.optical.alice, Source) else None

    @cached_property
    def announcers(self) -> list[Receiver]:
        """The receivers that can announce `multi`, with Bob's last."""
        sides = (self.optical.alice, self.optical.bob) if self.optical else ()
        return [x for x in sides if isinstance(x, Receiver) and (MULTI, None) in x.outcomes]

    @cached_property
    def bases(self) -> set[str]:
        sides = self.rounds.alice, self.rounds.bob
        valued = {a for side in sides for a, value in side.outcomes if value is not None}
        return {name for a in valued for name in (a.lower(), stem(a))}

    def terms(self, heading: str) -> dict[str, str] | None:
        """What a heading such as `n_Z_mu` or `QBER X (%)` says. None if it has another word."""
        found: dict[str, str] = {}
        said = [word for word in words(heading) if word not in _FILLERS]
        if _MULTIPLE.keys() & said:  # n_multi is not also a number of detections
            said = [word for word in said if word not in ("n", "rounds")]
        for word in said:
            if len(word) == 2 and word[0] in "nme" and word[1] in self.bases:
                meant = {QUANTITY: _QUANTITIES[word[0]], BASIS: word[1]}
            elif self._pair(word):
                meant = {BASIS: word}
            elif word in _QUANTITIES:
                meant = {QUANTITY: _QUANTITIES[word]}
            elif word in _MULTIPLE and self.announcers:
                meant = {QUANTITY: _MULTIPLE[word]}
            elif word in _SYMBOLS and found.get(LEVEL, "mu") in _RANKS.keys() - _SYMBOLS:
                continue  # Decoy (ν)
            elif word in _RANKS or re.fullmatch(r"mu\d+|[\d.,]+(e[-+]?\d+)?", word):
                meant = {LEVEL: word}
            elif word == "%":
                meant = {PERCENT: word}
            else:
                return None
            named_before = found.get(LEVEL, "")[:1].isalpha() and word[0].isdigit()
            if named_before and (name := found.pop(LEVEL)) != "mu":  # μ = 0.1 may be any of them
                found[ROLE] = name
            if any(found.setdefault(key, value) != value for key, value in meant.items()):
                return None
        return found

    def _pair(self, basis: str) -> tuple[str, str] | None:
        """Z, ZZ and Z/Z all say that both chose Z."""
        if (text := basis.lower()) in self.bases:
            return text, text
        splits = ((text[:k], text[k:].lstrip("/-_, ")) for k in range(1, min(len(text), 200)))
        return next((pair for pair in splits if self.bases.issuperset(pair)), None)

    def levels(self, written: Collection[str], delimiter: str) -> dict[str, int]:
        """The intensity that each spelling stands for, counted from 0."""
        if not written:
            return {}
        if self.source is None:
            raise InputError(f"the intensity {quoted(min(written))} is given, but there are none")
        means = [mu.nominal for mu in self.source.intensities]
        stated = {text: _VALUE.sub(r"\1", text) for text in written}
        names = {t: "".join(w for w in words(x) if w not in _FILLERS) for t, x in stated.items()}
        found = {t: _by_name(t, name, means) for t, name in names.items() if name[:1].isalpha()}
        numbers = {
            t: parse_cell(stated[t], False, delimiter) for t in sorted({*written} - {*found})
        }
        values = {t: means.index(x) for t, x in numbers.items() if means.count(x) == 1}
        places = {t: int(x) - 1 for t, x in numbers.items() if x in range(1, len(means) + 1)}
        readings = [each for each in (values, places) if len(each) == len(numbers)]
        if not readings:
            raise _no_intensity(next(t for t in numbers if t not in values), means)
        if readings[0] != readings[-1]:
            raise InputError(
                f"the intensities {named(list(numbers))} are ambiguous: they may be values or "
                "places in the protocol's list; write mu1, mu2 and so on"
            )
        return found | readings[0]

    def check_role(self, role: str, level: int) -> None:
        """Beside its value, any intensity but the strongest may be called a decoy."""
        means = [mu.nominal for mu in self.source.intensities] if self.source else []
        ranked, name = sorted(means, reverse=True), (self.terms(role) or {}).get(LEVEL, "")
        if name in ("decoy", "nu", "weak"):
            fitting = ranked[1:]
        elif name in _RANKS:
            fitting = ranked[_RANKS[name] :][:1]
        else:
            place = int(name[2:]) - 1 if re.fullmatch(r"mu[1-9]\d?", name) else len(means)
            fitting = means[place:][:1] + ranked[place:][:1]
        if means[level] not in fitting:
            raise InputError(
                f"the intensity is given as {quoted(role)} and as {float(means[level]):.10g}, "
                f"which do not agree: from the strongest down, the protocol has {_listed(ranked)}"
            )

    def signals(self, terms: Terms, level: int | None) -> tuple[int, ...]:
        """Alice's outcomes with this basis, intensity and value."""
        basis, state = self._chosen(terms)[0], terms.get(STATE, "").lower()
        return tuple(
            i
            for i, (announce, value) in enumerate(self.rounds.alice.outcomes)
            if basis in (None, announce.lower(), stem(announce))
            and (not state or (value or "").lower() in (state, re.sub(r"[.,]0+$", "", state)))
            and (level is None or (self.source and self.source.levels[i] == level))
        )

    def bobs_basis(self, terms: Terms) -> tuple[str | None, bool]:
        """His basis, and whether it is named apart from Alice's, as in Z/Z."""
        alone = terms.get(BASIS, "").lower().removesuffix(" basis") in ("", *self.bases)
        return self._chosen(terms)[1], BOB in terms or not alone

    def _chosen(self, terms: Terms) -> tuple[str | None, str | None]:
        if BASIS not in terms:
            return None, terms.get(BOB, "").lower() or None
        pair = self._pair(terms[BASIS].removesuffix(" basis"))
        if pair is None:
            known = named(sorted({stem(name).upper() for name in self.bases}))
            raise InputError(f"the basis {quoted(terms[BASIS])} is unknown; there are {known}")
        return pair[0], terms.get(BOB, pair[1]).lower()

    def kinds(self, terms: Terms, level: int | None, quantity: str) -> frozenset[Kind]:
        return frozenset(self._kinds(terms, level, quantity))

    @cached_property
    def _by_signal(self) -> dict[int, list[Kind]]:
        found: dict[int, list[Kind]] = {}
        for kind in kinds_of(self.rounds, self.rounds.labels):
            found.setdefault(kind[1], []).append(kind)
        return found

    def _kinds(self, terms: Terms, level: int | None, quantity: str) -> Iterator[Kind]:
        rounds, basis, use = self.rounds, self._chosen(terms)[1], terms.get(ROUND, "").lower()
        if use not in ("", "key", "test"):
            raise InputError(f"the round {quoted(use)} must be key or test")
        tests = set(rounds.tests)
        for label, i, j in (k for s in self.signals(terms, level) for k in self._by_signal[s]):
            (a, x), (b, y) = rounds.alice.outcomes[i], rounds.bob.outcomes[j]
            seen = x is not None and y is not None and basis in (b.lower(), stem(b))
            counted = quantity == SENT or (seen and (quantity == DETECTIONS or x != y))
            if quantity == MULTI:
                counted = MULTI in (a, b)
            if counted and (not use or (label in tests) == (use == "test")):
                yield label, i, j


def _by_name(text: str, name: str, means: list[Fraction]) -> int:
    """Names go by strength, and mu1, mu2, … by the protocol's list."""
    ranked = sorted(range(len(means)), key=means.__getitem__, reverse=True)
    if re.fullmatch(r"mu[1-9]\d?", name) and int(name[2:]) <= len(means):
        if ranked[int(name[2:]) - 1] != int(name[2:]) - 1:
            raise InputError(
                f"the intensity {quoted(text)} is ambiguous, since the protocol does not list "
                "its intensities from the strongest down; give its value"
            )
        return int(name[2:]) - 1
    rank = _RANKS.get(name, len(means))
    if rank >= len(means) or (rank < 0 and min(means) > _FAINT):
        raise _no_intensity(text, means)
    if means.count(means[ranked[rank]]) > 1 or (name in ("decoy", "nu") and len(means) > 3):
        raise InputError(f"the intensity {quoted(text)} is ambiguous: several fit that name")
    return ranked[rank]


def _listed(means: list[Fraction]) -> str:
    return ", ".join(f"{float(mu):.10g}" for mu in means)


def _no_intensity(text: str, means: list[Fraction]) -> InputError:
    listed = _listed(means)
    return InputError(f"the intensity {quoted(text)} is not just one of the protocol's: {listed}")
