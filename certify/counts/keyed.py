"""The columns that say which rounds a row is about, and their merged cells."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from certify.counts.tally import named
from certify.counts.terms import (
    BASIS,
    BOB,
    LEVEL,
    QUANTITY,
    ROLE,
    STATE,
    Terms,
    Vocabulary,
    key_name,
)
from certify.errors import InputError

BLANK = ("", "-", "–", "—")
TOTAL = ("all", "total", "totals", "sum", "any", "overall")
POOLED = (*BLANK, *TOTAL)

Cells = list[tuple[str, str]]  # each cell's place, and its text
Grid = list[Cells]


def key_columns(grid: Grid, above: Sequence[Terms | None], words: Vocabulary) -> dict[int, str]:
    """What each holds. Signal, decoy and vacuum tell a column of intensities, under any heading."""
    heads = [text for _, text in grid[0]]
    keys = {k: name for k, head in enumerate(heads) if (name := key_name(head))}
    if any(QUANTITY in (terms or {}) for terms in above):  # then a column μ holds intensities
        keys |= {k: LEVEL for k, terms in enumerate(above) if terms == {LEVEL: "mu"}}
    free = (k for k in range(len(heads)) if keys.get(k, STATE) in (STATE, LEVEL))
    roles = [k for k in free if _has_roles([row[k][1] for row in grid[1:]], words, k < 3)]
    keys |= dict.fromkeys(roles, LEVEL)
    if roles and list(keys.values()).count(LEVEL) == 2:
        keys[roles[0]] = ROLE
    if twice := [heads[k] for k in sorted(keys) if list(keys.values()).count(keys[k]) > 1]:
        raise InputError(f"two of {named(twice)} mean the same")
    return keys


def _has_roles(cells: Sequence[str], words: Vocabulary, leading: bool) -> bool:
    """A few such words in a later column are remarks."""
    texts = [text for text in cells if text.lower() not in POOLED]
    if not texts or not (leading or 2 * len(texts) > len(cells)):
        return False
    return all(x[0].isalpha() and {*(words.terms(x) or ())} - {ROLE} == {LEVEL} for x in texts)


def filled(rows: Grid, keys: Mapping[int, str], notes: list[str]) -> Grid:
    """A merged cell is saved as its first, with empty ones below. Fill those that surely are."""
    rows = [list(row) for row in rows]
    body = [row for row in rows if not is_total(row, keys)]
    for k in (k for k in sorted(keys) if keys[k] in (BASIS, BOB, LEVEL, ROLE)):
        starts = [r for r, row in enumerate(body) if row[k][1]]
        if starts[:1] != [0] or len(starts) == len(body):
            continue
        blocks = [body[first:last] for first, last in pairwise([*starts, len(body)])]
        names = [block[0][k][1].lower() for block in blocks]
        regular = len(blocks) > 1 and len(set(map(len, blocks))) == 1
        # An empty intensity may also stand for all of them, so it needs the surer sign.
        if not (regular or (keys[k] == BASIS and len(set(names)) == len(names))):
            continue
        others = [j for j in keys if j != k]
        for first, *below in blocks:
            for row in below:
                if regular or any(row[j][1].lower() not in POOLED for j in others):
                    row[k] = row[k][0], first[k][1]
                    name = LEVEL if keys[k] == ROLE else keys[k]
                    notes.append(f"an empty {name} is read as the one above it, as if merged")
    return rows


def is_total(row: Cells, keys: Mapping[int, str]) -> bool:
    """Whether the row is about the whole run, by its first cell or for want of any other."""
    said = [row[k][1].lower() for k in sorted(keys)]
    return bool(said) and {*said} <= {*POOLED} and (said[0] in TOTAL or not any(said))
