"""High-precision mpmath values, and whether balls enclose them."""

import mpmath
from flint import acb, acb_mat, arb, ctx

mp = mpmath.mp.clone()
mp.prec = 600
NOISE = mp.mpf(2) ** -450  # above the oracle's own error, and far below any ball's radius


def to_mp(point):
    mantissa, exponent = point.man_exp()
    return mp.ldexp(int(mantissa), int(exponent))


def encloses(ball, value):
    ball, value = acb(ball), mp.mpc(value)
    parts = ((ball.real, value.real), (ball.imag, value.imag))
    return all(abs(to_mp(b.mid()) - x) <= to_mp(b.rad()) + NOISE for b, x in parts)


def to_balls(a):
    """Balls at the working precision around an mpmath matrix."""
    with ctx.workprec(mp.prec):
        rows = [[acb(arb(mp.re(x)), arb(mp.im(x))) for x in row] for row in a.tolist()]
    return acb_mat([[+x for x in row] for row in rows])
