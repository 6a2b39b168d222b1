"""Trust lists, in the format of ssh-keygen(1), section ALLOWED SIGNERS."""

import re
from base64 import b64decode
from dataclasses import dataclass
from datetime import UTC, datetime
from fnmatch import fnmatchcase
from pathlib import Path

from certify.errors import InputError, Reason, Rejected
from certify.files.text import decode, plain, quoted, read_bytes
from certify.signing.sshsig import NAMESPACE, PublicKey, parse_key

MAX_LINE = 16384

_RSA_NAMES = ("rsa-sha2-256", "rsa-sha2-512")  # ssh-keygen takes these for ssh-rsa
_TYPE = r"(?:ssh|ecdsa|sk|rsa|webauthn)-[\w@.-]++"
_QUOTED = r'"(?:\\"|[^"])*+"'
_LINE = re.compile(
    rf"""(?P<principals>"[^"]++"|[^ \t"]++) [ \t]++
    (?: (?P<options>(?:{_QUOTED}|[^ \t"])++) [ \t]++ )??
    (?P<type>{_TYPE}) [ \t]++ (?P<key>[^ \t]++) .*""",
    re.VERBOSE,
)
_OPTION = re.compile(
    rf"(?:cert-authority|(?:namespaces|valid-after|valid-before)={_QUOTED})(?:,(?=.)|$)",
    re.ASCII | re.IGNORECASE,
)


@dataclass(frozen=True)
class _Entry:
    line: int
    principals: str
    key: PublicKey
    authority: bool
    namespaces: str
    after: datetime | None
    before: datetime | None

    def objection(self, now: datetime) -> str | None:
        """Why this line does not vouch for its key."""
        if self.authority:
            return "is listed as a cert-authority, which may not sign by itself"
        if not _matches(NAMESPACE, self.namespaces):
            return f"is listed for the namespaces {quoted(self.namespaces)}, not for {NAMESPACE}"
        if self.after and now < self.after:
            return f"is not yet valid: it starts on {self.after}"
        if self.before and now > self.before:
            return f"expired on {self.before}"
        names = [name for name in self.principals.split(",") if name and name[0] != "!"]
        if not any(_matches(name, self.principals) for name in names):
            return f"is listed for no one: {quoted(self.principals)} excludes all that it names"
        return None


@dataclass(frozen=True)
class Signers:
    """The usable keys of a trust list."""

    name: str
    entries: tuple[_Entry, ...]

    def principals(self, key: PublicKey, now: datetime | None = None) -> str:
        """The principals of the first line that vouches for the key, now and in our namespace."""
        moment = (now or datetime.now(UTC)).astimezone(UTC).replace(microsecond=0)
        objections = []
        for entry in self.entries:
            if entry.key == key:
                objection = entry.objection(moment)
                if objection is None:
                    return entry.principals
                objections.append(f"{objection} ({self.name}, line {entry.line})")
        why = " and ".join(objections) or f"is not listed in {self.name}"
        raise Rejected(Reason.SIGNER, f"the key {key.fingerprint} {why}")


def read_signers(path: Path) -> Signers:
    """Read an allowed_signers file. Its comments may be in any code page."""
    name, data = plain(str(path)), read_bytes(path)
    wide = b"\0" in data  # UTF-16, UTF-32, or no text at all
    text = decode(data, name) if wide else data.decode(errors="surrogateescape").lstrip("\ufeff")
    return parse_signers(text, name)


def parse_signers(text: str, name: str) -> Signers:
    """Parse a trust list. Unsupported keys are skipped; a malformed line is an error."""
    entries, text = [], text.rstrip("\r\n \t")
    for number, written in enumerate(text.split("\n" if "\n" in text else "\r"), 1):
        line = written.strip(" \t\r")
        try:
            if line and not _is_comment(line) and (entry := _entry(number, line)):
                entries.append(entry)
        except ValueError as error:
            raise InputError(f"{name}, line {number}: {error}") from None
    return Signers(name, tuple(entries))


def _is_comment(line: str) -> bool:
    """Not if a stray carriage return makes a key look as if it had a line of its own."""
    parts = (part.strip(" \t")[:MAX_LINE] for part in line.split("\r"))
    return line[0] == "#" and not any(x[:1] != "#" and _LINE.fullmatch(x) for x in parts)


def _entry(number: int, line: str) -> _Entry | None:
    if len(line) > MAX_LINE:
        raise ValueError(f"the line is past the limit of {MAX_LINE:,} characters")
    if "\r" in line:
        raise ValueError("a carriage return stands inside the line; end all lines in the same way")
    if re.match(rf"{_TYPE}[ \t]+AAAA", line):
        raise ValueError("a name must come before the key, as in: lab@example.org ssh-ed25519 ...")
    match = _LINE.fullmatch(line)
    if not match:
        raise ValueError(f"expected names, options if any, a key type and a key: {quoted(line)}")
    principals = _principals(match["principals"].strip('"'))
    options = _options(match["options"] or "")
    after, before = _time(options.get("valid-after")), _time(options.get("valid-before"))
    if after and before and before <= after:
        raise ValueError("valid-before must be later than valid-after")
    if (key := _key(match["type"], match["key"])) is None:
        if match["type"] == "ssh-ed25519":
            raise ValueError(f"{quoted(match['key'])} is not a whole, valid Ed25519 key")
        return None  # a list that is shared with git or ssh may hold keys that are of no use here
    authority, namespaces = "cert-authority" in options, options.get("namespaces", "*")
    return _Entry(number, principals, key, authority, namespaces, after, before)


def _key(kind: str, text: str) -> PublicKey | None:
    try:
        key = parse_key(b64decode(text, validate=True))
    except (ValueError, Rejected):
        return None
    return key if key.kind == ("ssh-rsa" if kind in _RSA_NAMES else kind) else None


def _principals(text: str) -> str:
    """A line that looks like a comment or a revocation must not give trust."""
    if re.search("[\udc80-\udcff]", text):
        raise ValueError("the names are in an unknown encoding; save the file as UTF-8")
    if not text.isprintable():
        raise ValueError(f"the names {text[:60]!a} hold an invisible character; retype the line")
    if text.startswith(("@", "#")):
        raise ValueError(
            f"the names {quoted(text)} must not start with @ or #; to revoke a key, delete its line"
        )
    return text


def _options(text: str) -> dict[str, str]:
    options: dict[str, str] = {}
    while text:
        match = _OPTION.match(text)
        if not match:
            raise ValueError(
                f"bad option {quoted(text)}; the options are cert-authority, "
                'namespaces="...", valid-after="..." and valid-before="...", joined by commas'
            )
        option, _, value = match[0].removesuffix(",").partition("=")
        if option.lower() in options:
            raise ValueError(f"the option {option} is given twice")
        options[option.lower()] = value[1:-1].replace('\\"', '"')
        text = text[match.end() :]
    return options


def _time(text: str | None) -> datetime | None:
    if text is None:
        return None
    fault = ValueError(f"{quoted(text)} is not a time from 1970 on, as YYYYMMDD[HHMM[SS]][Z]")
    match = re.fullmatch(r"(\d{8})(\d{4}|\d{6})?(Z|UTC)?", text, re.ASCII | re.IGNORECASE)
    if not match or int(text[:4]) < 1970:
        raise fault
    try:
        moment = datetime.fromisoformat(f"{match[1]}T{match[2] or '00'}")
        return moment.replace(tzinfo=UTC) if match[3] else moment.astimezone()
    except (ValueError, OverflowError, OSError):
        raise fault from None


def _matches(word: str, pattern_list: str) -> bool:
    """PATTERNS of ssh_config(5): some pattern matches, and no negated one does."""
    negated = [
        pattern.startswith("!")
        for pattern in pattern_list.split(",")
        if fnmatchcase(word, pattern.removeprefix("!").replace("[", "[[]"))
    ]
    return bool(negated) and not any(negated)
