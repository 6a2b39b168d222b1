"""What is fuzzed. A target raises anything but a CertifyError to report a finding."""

import json
from base64 import b64decode, b64encode
from contextlib import suppress
from functools import cache
from math import exp, log2

from certify.api import verify_certificate
from certify.cli.records import record
from certify.cli.summary import summary
from certify.errors import CertifyError, Reason, Rejected
from certify.files.text import decode
from certify.format.canonical import canonical_bytes
from certify.format.numbers import exact_text
from certify.kernel.exact.grammar import parse
from certify.report.page import render
from certify.signing.signers import parse_signers
from certify.signing.sshsig import verify_signature
from tests.fuzz import tables
from tests.support.vectors import FOLDER, VECTORS

BEGIN, END = "-----BEGIN SSH SIGNATURE-----", "-----END SSH SIGNATURE-----"
SIGNED = json.loads((FOLDER / "valid" / "signed.json").read_bytes())
MESSAGE, LINES = canonical_bytes(SIGNED["statement"]), SIGNED["signatures"][0]["sshsig"]
EXPRESSIONS = ["sqrt(2/3)*zeta(12)^-5", "(1+i)^7/(2-sqrt(5))", "-1.5e-3+2E4*i", "1/3"]
EXPRESSIONS += ["140101^1000", "7/140101^1000*i"]  # too long for Python to print as an int


def number(data):
    """A number that is read is the same once it is written and read again."""
    value = parse(data.decode(errors="replace"))
    try:
        assert parse(exact_text(value)) == value
    except Rejected as error:
        assert error.reason == Reason.LIMIT


def certificate(data):
    """Every output can be made, and no verified claim beats the closed form."""
    result = verify_certificate(data)
    for text in (summary(result, "x"), json.dumps(record(result, "x")), render(result, "x")):
        text.encode()
    if result.verified:
        check_closed_form(result._document["statement"]["claim"], result)
        check_single_photons(result._document["statement"]["claim"], result)


def check_closed_form(claim, result):
    """Two unbiased bases at error rate Q leave p_z²(log d − h(Q) − Q log(d − 1)) bits a round."""
    preset, honest = claim["protocol"].get("preset"), claim.get("honest", {})
    if preset not in ("bb84", "two-mub") or "qber" not in honest:
        return
    p_z, q = real(claim["protocol"]["p_z"]), real(claim["honest"]["qber"])
    d = int(claim["protocol"].get("dimension", 2))
    h = -sum(p * log2(p) for p in (q, 1 - q) if p)
    check_entropy(claim, result, p_z**2 * (log2(d) - h - q * log2(d - 1)) + 1e-12)


def check_entropy(claim, result, most):
    if claim["rounds"] == "asymptotic":
        assert result.entropy_lower <= most
    elif result.abort_probability < 0.5 and real(claim["secrecy"]) < 0.25:
        # An attack with the honest statistics passes as often as the honest run does.
        assert result.key_length + int(claim["leak_bits"]) <= int(claim["rounds"]) * most


def check_single_photons(claim, result):
    """Eve can split each pulse of several photons, so only the others hold entropy."""
    stated, link = claim["protocol"], claim.get("honest", {})
    if stated.get("preset") != "decoy-bb84" or "transmittance" not in link:
        return
    means = map(real, stated["intensities"])
    shares = map(real, stated["intensity_probabilities"]["Z"])
    darks = stated["bob"].get("dark_count") or [link.get("dark_count", "1")] * 2
    dark, eta = sum(map(real, darks)), real(link["transmittance"])
    most = sum(p * (dark + mu * exp(-mu) * eta) for p, mu in zip(shares, means, strict=True))
    check_entropy(claim, result, real(stated["p_z"]) * most + 1e-12)


def real(text):
    return float(parse(text["nominal"] if isinstance(text, dict) else text).fraction())


def sshsig(data):
    """The input is tried as armour and as the bytes inside it. Only a seed may verify."""
    armours = (data.decode(errors="replace").split("\n"), [BEGIN, b64encode(data).decode(), END])
    for lines in armours:
        with suppress(Rejected):
            verify_signature(lines, MESSAGE)
            assert b64decode("".join(lines[1:-1])) in signatures()


def signers(data):
    """A key is trusted only if the file holds it."""
    text, key = decode(data, "x"), signer()
    parse_signers(text, "x").principals(key)
    assert key.openssh.split()[1] in text


@cache
def signer():
    return verify_signature(LINES, MESSAGE)


def vectors():
    return [(FOLDER / vector["file"]).read_bytes() for vector in VECTORS]


def optical():
    """The valid claims about lasers and receivers, and about runs that are over."""
    files = ((FOLDER / vector["file"]).read_bytes() for vector in VECTORS if vector["valid"])
    return [data for data in files if b'"link"' in data or b'"observed"' in data]


@cache
def signatures():
    found = set()
    for vector in (v for v in VECTORS if v["concerns"] == "signature"):
        for entry in json.loads((FOLDER / vector["file"]).read_bytes())["signatures"]:
            with suppress(ValueError):
                found.add(b64decode("".join(entry["sshsig"][1:-1])))
    return sorted(found | {b64decode("".join(LINES[1:-1]))})


def entries():
    found = set(EXPRESSIONS)
    for vector in (v for v in VECTORS if v["valid"] or v["concerns"] == "limits"):
        with suppress(TypeError, KeyError):
            document = json.loads((FOLDER / vector["file"]).read_bytes())
            found.update(document["statement"]["witness"]["state"][0][:2])
    return [text.encode() for text in sorted(found)]


# Each target, with what makes its seeds.
TARGETS = {
    "number": (number, entries),
    "certificate": (certificate, lambda: [data for data in vectors() if len(data) < 20_000]),
    "optical": (certificate, optical),
    "sshsig": (sshsig, lambda: [*signatures(), "\n".join(LINES).encode()]),
    "signers": (signers, lambda: [p.read_bytes() for p in sorted((FOLDER / "trust").iterdir())]),
    **tables.TARGETS,
}


def attempt(name, data):
    """Whether the input was taken without one of our own errors."""
    try:
        TARGETS[name][0](data)
    except CertifyError:
        return False
    return True
