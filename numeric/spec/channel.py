"""The [channel] section, as the `honest` field of a claim."""

from certify import limits
from certify.format.fields import Field
from certify.format.numbers import rational_text
from certify.kernel.exact.field import ONE, ZERO, exact
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.optical import Optical
from certify.kernel.model.presets import Preset
from certify.kernel.model.protocol import Protocol, check_side, dimension_of
from certify.kernel.model.rounds import check_protocol
from numeric.keys.values import ket_texts, magnitude, matrix_texts
from numeric.presets.choice import PRESETS
from numeric.presets.devices.link import LINK_KEYS, link_field
from numeric.presets.figures import LOSS_KEYS, loss, rounded
from numeric.spec.frequencies import fitted_state
from numeric.spec.mend import mended
from numeric.spec.model import Json
from numeric.spec.settings import Settings

KRAUS_PRODUCTS = 2 * 10**6
_FORMS = ("channel.ket", "channel.matrix", "channel.kraus", "channel.frequencies")


def honest_field(settings: Settings, stated: Json, shape: Preset | Protocol | Optical) -> Json:
    """`stated` is the claim's `protocol`, and `shape` is what the kernel reads from it."""
    preset = PRESETS.get(stated.get("preset", ""))
    forms = [form for form in _FORMS if form in settings and (not preset or preset.takes_state)]
    if isinstance(shape, Optical):
        field = link_field(settings, stated)
        what = (
            f"{preset.name if preset else 'these devices'}, whose link takes {', '.join(LINK_KEYS)}"
        )
    elif forms:
        field = _given_state(settings, _written(shape), forms[0])
        what = f"a channel given by {forms[0]}"
    elif preset and (own := preset.honest(settings, stated)):
        field, what = own, f"{preset.name}, whose channel takes {', '.join(preset.channel_keys)}"
    elif shape.source:
        field = {"kind": "matrix", "matrix": matrix_texts(_lossy(settings, _written(shape)))}
        what = "a source's channel, which takes loss_db and white_noise, kraus, or matrix"
    else:
        cause = "is missing; a written-out protocol needs a ket, a matrix or frequencies"
        raise settings.error("channel.ket", cause)
    settings.finish("channel", what)
    return field


def _written(shape: Preset | Protocol) -> Protocol:
    return shape.protocol() if isinstance(shape, Preset) else shape


def _dimensions(protocol: Protocol) -> tuple[int, int]:
    return dimension_of(protocol.alice, "protocol"), dimension_of(protocol.bob, "protocol")


def _lossy(settings: Settings, protocol: Protocol) -> Matrix:
    """The Choi matrix of depolarising noise, then loss to Bob's vacuum at index 0."""
    a, b = _dimensions(protocol)
    eta, noise, vacuum = rounded(loss(settings, "loss_db")), settings.get("white_noise"), b - a
    if vacuum not in (0, 1):
        cause = f"is missing; it must say how a signal of dimension {a} reaches Bob's {b}"
        raise settings.error("channel.kraus", cause)
    if eta < 1 and not vacuum:
        cause = f"needs a vacuum: give Bob dimension {a + 1}, with the vacuum at index 0"
        raise settings.error(next(name for name in LOSS_KEYS if name in settings), cause)
    if vacuum and not _sees_no_click_at_zero(protocol):
        settings.notes.append(
            "protocol.bob: the vacuum is index 0, but Bob's outcomes without a value do not cover "
            f"it, so a lost signal can give a click. The signal arrives at indices 1 to {a}"
        )
    intact = Matrix.outer([ONE if j == i + vacuum else ZERO for i in range(a) for j in range(b)])
    shares = [1 - eta] * vacuum + [eta * noise / a] * a
    rest = Matrix.of(b, (((j, j), exact(share)) for j, share in enumerate(shares)))
    return intact * exact(eta * (1 - noise)) + Matrix.identity(a).kron(rest)


def _sees_no_click_at_zero(protocol: Protocol) -> bool:
    """Whether index 0 mostly gives an outcome without a value. Dark counts may take the rest."""
    bob = check_side(protocol.bob, "protocol.bob")
    silent = bob.element([k for k, (_, value) in enumerate(bob.outcomes) if value is None])
    return magnitude(silent.entries.get((0, 0), ZERO)) > 0.9


def _given_state(settings: Settings, protocol: Protocol, form: str) -> Json:
    field, (a, b) = settings.optional(form), _dimensions(protocol)
    if form == "channel.frequencies":
        state = fitted_state(settings, field, check_protocol(protocol))
        return {"kind": "matrix", "matrix": matrix_texts(state)}
    noise = settings.get("white_noise")
    extra = {"white_noise": rational_text(noise)} if noise else {}
    if form == "channel.kraus" and not protocol.source:
        raise field.error("needs a source; with alice, give the state as a ket or a matrix")
    if form != "channel.kraus" and len(field.items(limits.JOINT_DIMENSION)) != a * b:
        raise field.error(f"must have dimension {a * b}, Alice's {a} times Bob's {b}")
    if form == "channel.ket":
        return {"kind": "ket", "ket": ket_texts(field, a * b)} | extra
    given = _choi(field, a, b) if form == "channel.kraus" else field.matrix(a * b)
    state, change = mended(given, a if protocol.source else 1, form)
    if change:
        settings.notes.append(
            f"{form} is valid only to rounding: the honest state differs from it by at most "
            f"{change:.1e} in an entry"
        )
    return {"kind": "matrix", "matrix": matrix_texts(state)} | extra


def _choi(field: Field, a: int, b: int) -> Matrix:
    """Σ_K Σ_ij |i⟩⟨j| ⊗ K|i⟩⟨j|K†."""
    kets, products = [], 0
    for operator in field.items(limits.LABELS):
        rows = [row.ket(limits.LOCAL_DIMENSION) for row in operator.items(limits.LOCAL_DIMENSION)]
        if len(rows) != b or any(len(row) != a for row in rows):
            raise operator.error(f"must have {b} rows (Bob's dimension) of {a} (the source's)")
        kets.append([rows[j][i] for i in range(a) for j in range(b)])
        products += sum(map(bool, kets[-1])) ** 2
        if products > KRAUS_PRODUCTS:
            raise field.error(
                f"the products of entries are past the limit of {KRAUS_PRODUCTS:,}. Give the same "
                "channel as channel.matrix, its Choi matrix: the sum of |k><k|, where k lists the "
                "columns of an operator one after the other"
            )
    return Matrix.sum(a * b, map(Matrix.outer, kets))
