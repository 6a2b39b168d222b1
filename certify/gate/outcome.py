"""What is kept of one file's result: text alone, so that it can pass between processes."""

from typing import Any, NamedTuple

from certify.errors import Reason


class Outcome(NamedTuple):
    file: str
    reason: Reason | None
    message: str
    summary: str
    record: dict[str, Any]


def tally(outcomes: list[Outcome]) -> str:
    verified = sum(outcome.reason is None for outcome in outcomes)
    unreadable = sum(outcome.reason == Reason.UNREADABLE for outcome in outcomes)
    rejected = len(outcomes) - verified - unreadable
    return f"{verified:,} verified, {rejected:,} rejected, {unreadable:,} unreadable"
