"""Key length by entropy accumulation: the eat-renyi and eat-smooth bounds."""

from fractions import Fraction

from flint import arb

from certify.errors import Reason, Rejected, require
from certify.kernel.balls.scalar import ball, exp2, log2, show
from certify.kernel.bounds.inequality import Theorem
from certify.kernel.bounds.score import least_ball_score, least_score, most_tests
from certify.kernel.model.acceptance import Ball, NoTest, Test, Weights, check_labels
from certify.kernel.model.claim import EAT_RENYI, EatBound, FiniteClaim, Witness, in_interval
from certify.kernel.model.optical import Optical
from certify.kernel.model.rounds import Rounds


def tradeoff(rounds: Rounds, g: Weights, gamma: Fraction) -> dict[str, Fraction]:
    """f(x) = max g − (max g − g(x))/γ for a test label, and max g for every other."""
    top = max(g.values())
    return {c: top - (top - g.get(c, top)) / gamma for c in rounds.labels}


class Eat(Theorem):
    """Building one checks the theorem's premises."""

    with_tests = True

    def __init__(self, claim: FiniteClaim, bound: EatBound, witness: Witness, rounds: Rounds):
        message = (
            f"{bound.kind} does not cover prepare-and-measure protocols: it cannot hold Alice's "
            "marginal fixed. Use the weighted-renyi bound"
        )
        require(not rounds.protocol.source, Reason.INCOMPATIBLE, message)
        message = f"{bound.kind} does not cover sectors and blocks. Use the weighted-renyi bound"
        require(not isinstance(claim.setup.protocol, Optical), Reason.INCOMPATIBLE, message)
        if isinstance(claim.acceptance, NoTest):
            raise Rejected(Reason.INCOMPATIBLE, f"{bound.kind} has no variable-length form")
        self.test: Test = claim.acceptance
        self.fixed = isinstance(self.test, Ball) and self.test.fixed
        message = "a fixed number of tests goes with eat-renyi alone, and without delta"
        capped_form = bound.kind == EAT_RENYI and witness.delta is None
        require(capped_form or not self.fixed, Reason.INCOMPATIBLE, message)
        self.gamma = rounds.test_probability()
        shown = self.gamma if self.gamma.denominator < 10**40 else f"about {show(self.gamma)}"
        message = f"bound.test_probability: the protocol tests with probability {shown}"
        require(self.gamma == bound.test_probability, Reason.TEST_PROBABILITY, message)
        require(self.gamma > 0, Reason.RANGE, f"{bound.kind} needs a test probability above 0")
        rounds.check_weak_dependence()
        check_labels(witness.tradeoff, rounds.tests, "witness.tradeoff")
        self.beta = in_interval(witness.beta, 1, 2, "witness.beta")
        super().__init__(claim, witness, rounds)
        self.claim = claim
        self.f = tradeoff(rounds, witness.tradeoff, self.gamma)
        a, b = rounds.alphabets()
        self.values, self.secrets = a * b, (a + 1) * (b + 1)  # D and d_S

    def coefficients(self) -> dict[str, arb]:
        """With these the inequality reads ∇W(ρ*) − Σ g(x) M_x ≻ 0."""
        rounds, g = self.rounds, self.witness.tradeoff
        return {x: ball(g[x] * rounds.weight(x) / self.gamma) for x in rounds.tests}

    def score(self) -> Fraction:
        """n·h."""
        if isinstance(self.test, Ball):
            return least_ball_score(self.test, self.witness.tradeoff, self.gamma, self.claim.rounds)
        return least_score(self.test, self.f, self.claim.rounds, self.witness.multipliers)

    def costs(self) -> dict[str, arb]:
        return self._renyi_costs() if self.claim.bound.kind == EAT_RENYI else self._smooth_costs()

    def _second_order(self) -> arb:
        """n(β−1)(ln 2/2)V² + n(β−1)²K."""
        g, x, ln2 = self.witness.tradeoff.values(), ball(self.beta - 1), arb.const_log2()
        spread = max(g) - min(g)
        v = ball(spread**2 / self.gamma + 2).sqrt() + log2(2 * self.secrets**2 + 1)
        z = log2(self.secrets) + ball(spread)
        logarithm = z * ln2 + (2 - z * ln2).exp().log1p()  # ln(2^z + e²), without overflow
        k = exp2(x * z) * logarithm**3 / (6 * ball((2 - self.beta) ** 3) * ln2)
        return self.claim.rounds * (x * ln2 / 2 * v * v + x * x * k)

    def _renyi_costs(self) -> dict[str, arb]:
        n, gamma, security = self.claim.rounds, self.gamma, -log2(self.claim.secrecy)
        if self.witness.delta is None:
            m = most_tests(self.test, self.rounds, n, self.witness.cap_multipliers)
            tests = m * log2(self.values)
            if self.fixed:
                security -= _log_binomial(n, m, gamma)
        else:
            delta = in_interval(self.witness.delta, Fraction(1, 2), 1, "witness.delta")
            r = ball((1 - delta) / delta)
            growth = (ball(gamma) * (r * arb(self.values).log()).expm1()).log1p()
            tests = (n * growth / arb.const_log2() + security) / r
        hashing = ball(self.beta / (self.beta - 1)) * security
        return {"second_order": self._second_order(), "test_rounds": tests, "hashing": hashing}

    def _smooth_costs(self) -> dict[str, arb]:
        n, secrecy = self.claim.rounds, self.claim.secrecy
        smoothing = in_interval(self.witness.smoothing, 0, 1, "witness.smoothing")
        hashing = in_interval(self.witness.hashing, 0, 1, "witness.hashing")
        message = "witness: 2·smoothing + hashing is above the secrecy parameter"
        require(2 * smoothing + hashing <= secrecy, Reason.RANGE, message)
        both, square = smoothing * secrecy, (smoothing / 4) ** 2
        spread = 2 * arb(n).sqrt() * log2(1 + 2 * self.secrets) * (1 - 2 * log2(both / 4)).sqrt()
        chain = -2 * log2(ball(square) / (1 + ball(1 - square).sqrt()))  # 1 − √(1 − x), stably
        return {
            "second_order": self._second_order() + log2(32 / both**2) / ball(self.beta - 1),
            "test_rounds": ball(n * self.gamma) * log2(self.values) + spread + chain,
            "hashing": 2 * log2(2 / hashing),
        }


def _log_binomial(n: int, m: int, gamma: Fraction) -> arb:
    """log[C(n, m) γ^m (1 − γ)^(n − m)]."""
    message = "acceptance.fixed_tests is impossible at this number of rounds and test probability"
    require(m == n or (m < n and gamma < 1), Reason.RANGE, message)
    choices = arb(n + 1).lgamma() - arb(m + 1).lgamma() - arb(n - m + 1).lgamma()
    others = (n - m) * log2(1 - gamma) if m < n else arb(0)
    return choices / arb.const_log2() + m * log2(gamma) + others
