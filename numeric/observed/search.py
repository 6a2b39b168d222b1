"""From a run's counts to a verified statement about that run."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import floor, log, log2

import numpy as np

from certify.certificate import Result
from certify.counts.table import Tally
from certify.format.numbers import rational_text
from certify.format.statement import FORMAT
from certify.kernel.model.acceptance import Observed
from certify.kernel.model.claim import Setup
from certify.kernel.model.optical import Optical
from certify.kernel.model.rounds import Rounds
from numeric.bounds.block import Block
from numeric.bounds.passing import MARGINS, first_passing, length_of, terms_of
from numeric.bounds.renyi import renyi_claim
from numeric.errors import Misfit, NoKey
from numeric.observed import misfit
from numeric.observed.attacks import Attacks, attacks_on
from numeric.observed.fit import UNLIKELY, Fit, fit, frequencies
from numeric.observed.score import Chooser, Score
from numeric.optics.devices import multi_labels
from numeric.solver.decimals import texts
from numeric.spec.model import Json, Spec


@dataclass(frozen=True)
class Run:
    block: Block
    setup: Setup
    rounds: Rounds
    tally: Tally

    @property
    def names(self) -> list[str]:
        return [counter.name for counter in self.tally.counters]

    def split(self) -> str:
        return misfit.bob_split(self.setup.protocol, self.rounds, self.tally.counters)

    def fitted(self, setup: Setup) -> tuple[Attacks, Fit]:
        place = {c: g for g, counter in enumerate(self.tally.counters) for c in counter.labels}
        counters = np.array([place[label] for label in self.rounds.labels])
        counts = np.array([counter.count for counter in self.tally.counters], float)
        attacks = attacks_on(setup, self.block, self.rounds, counters, frequencies(counts))
        return attacks, fit(attacks, counts)


def prove(spec: Spec, tally: Tally, advise: bool) -> tuple[Result, float, list[str]]:
    """The result, an estimate of the best rate, and warnings. Raises Misfit or NoKey."""
    setup = spec.setup()
    run = Run(Block.of(spec), setup, setup.rounds(), tally)
    if not any(g.count for g in tally.counters if set(g.labels) & set(run.rounds.key_labels)):
        raise NoKey("no key: the run has no key rounds")
    _check_multi(run)
    attacks, found = run.fitted(setup)
    if not found.fits:
        raise Misfit(_refusal(run, found, advise))
    score = Chooser(attacks, frequencies(found.expected), run.block, spec.alpha).best()
    result = first_passing(_statements(run, spec.fields(), score, found))
    warnings = list(filter(None, [run.split()]))
    if found.log_chance < log(UNLIKELY):
        warnings.append(
            "the counts fit the stated devices poorly, though not poorly enough to be refused: "
            + misfit.outliers(found, run.names)
        )
    costs = run.block.leak(0) + log2(run.block.n + 1) / run.block.n
    return result, score.ideal / run.block.n - costs, warnings


def _check_multi(run: Run) -> None:
    """Pooled with the lost rounds, they could be as many as bright pulses would give."""
    flags = multi_labels(run.rounds) if isinstance(run.setup.protocol, Optical) else set()
    if flags and not any(flags.issuperset(g.labels) for g in run.tally.counters):
        raise NoKey(
            "no key: the table does not count the rounds announced multi, and with this receiver "
            "only they show that Eve sent no bright pulses. They are the rounds with clicks in "
            "both bases or, for an active receiver, in both detectors. Give their total in a row "
            "named multi, or their number for each of Alice's bases and intensities"
        )


def _refusal(run: Run, found: Fit, advise: bool) -> str:
    message = (
        "no key: these counts do not fit the stated devices under any attack. Beside the "
        f"likeliest attack, {misfit.outliers(found, run.names)}."
    )
    message += " First check the number of rounds, the stated probabilities and the table's labels."
    if split := run.split():
        return f"{message} {split}."
    if advise and isinstance(protocol := run.setup.protocol, Optical):
        ranges = misfit.explanations(protocol, lambda x: run.fitted(Setup(x, None))[1])
        if listed := ", or with ".join(ranges):
            return f"{message} The counts would also fit with {listed}. {misfit.CAUTION}"
        message += " No range that was tried explains the counts."
    return message


def _statements(run: Run, fields: Json, score: Score, found: Fit) -> Iterator[Json]:
    # Where the counts are off the model, even by noise, the score's gain there is not claimed.
    excess = max(float(np.array(score.weights, float) @ (found.counts - found.expected)), 0)
    counters = list(zip(run.tally.counters, score.weights, strict=True))
    for margin in MARGINS:
        scores, witness = score.answer.witness(margin)
        acceptance = {
            "kind": Observed.kind,
            "digits": str(score.digits),
            "offset": rational_text(min(scores[c] - w for g, w in counters for c in g.labels)),
            "counters": [
                {"labels": list(g.labels), "count": str(g.count), "weight": rational_text(w)}
                for g, w in counters
            ],
        }
        claim = renyi_claim(run.block, score.alpha, fields, acceptance, None)
        hints = {"tradeoff": texts(scores)} | witness
        statement = {"format": FORMAT, "claim": claim, "witness": hints}
        terms = terms_of(statement, run.rounds, None)
        if (length := length_of(terms) - floor(excess)) < 1:
            raise NoKey(_shortfall({name: float(term) for name, term in terms.items()}, excess))
        yield statement | {"claim": claim | {"key_length": str(length)}}


def _shortfall(terms: dict[str, float], excess: float) -> str:
    entropy = max(terms["entropy"] + terms.get("statistics", 0) - excess, 0)
    if entropy < 1:
        return "no key: the counts fit an attack in which Eve knows the whole key"
    return (
        f"no key: the counts prove {entropy:,.0f} bits of entropy. Error correction takes "
        f"{-terms['error_correction']:,.0f}, privacy amplification {-terms['hashing']:,.0f} and "
        f"the choice of the score {-terms['choice_of_score']:,.0f}. A longer run may give one."
    )
