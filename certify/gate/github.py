"""GitHub Actions: annotations, and the summary of a step."""

from collections.abc import Iterator
from html import escape

from certify.files.text import plain
from certify.gate.outcome import Outcome, tally

# Together these keep a summary under the 1 MiB that a step may write.
MOST_ROWS = 100
LONGEST_CELL = 600


def annotations(outcome: Outcome) -> Iterator[str]:
    file = _data(outcome.file).replace(":", "%3A").replace(",", "%2C")
    if outcome.reason:
        yield f"::error file={file},title=certify {outcome.reason}::{_data(outcome.message)}"
    for warning in outcome.record.get("warnings", ()):
        yield f"::warning file={file},title=certify::{_data(warning)}"


def _data(text: str) -> str:
    return plain(text).replace("%", "%25")


def step_summary(outcomes: list[Outcome]) -> str:
    """Rejections come first. The table is one HTML block, in which no Markdown is read."""
    shown = sorted(outcomes, key=lambda outcome: outcome.reason is None)[:MOST_ROWS]
    lines = [f"### certify verify: {tally(outcomes)}", "", "<table>"]
    lines.append("<tr><th>Verdict</th><th>Certificate</th><th>Result</th></tr>")
    for outcome in shown:
        verdict = f"<b>rejected: {outcome.reason}</b>" if outcome.reason else "verified"
        lines.append(f"<tr><td>{verdict}</td>{_cell(outcome.file)}{_cell(_result(outcome))}</tr>")
    lines += ["</table>", ""]
    if rest := len(outcomes) - len(shown):
        lines += [f"{rest:,} more are in the log.", ""]
    return "\n".join(lines) + "\n"


def _result(outcome: Outcome) -> str:
    record = outcome.record
    if outcome.reason:
        return outcome.message
    if "key_length" in record:
        varies = " at the expected counts" if record["variable_length"] else ""
        varies += ", in one run that is over" * ("observed" in record)
        figure = f"{record['key_length']:,} bits from {record['rounds']:,} rounds{varies}"
    else:
        figure = f"{record['key_rate']} bits a round, asymptotic"
    return "; warning: ".join([figure, *record["warnings"]])


def _cell(text: str) -> str:
    text = plain(text)
    cut = text if len(text) <= LONGEST_CELL else text[:LONGEST_CELL] + "..."
    return f"<td><code>{escape(cut)}</code></td>"
