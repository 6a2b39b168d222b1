"""Valid statements with a few fields changed."""

from tests.support.vectors import statement

DROP = object()


def edited(name, changes):
    """The statement of a valid vector, with a new value, or DROP, at each dotted path."""
    result = statement(name)
    for path, value in changes.items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        place = result
        for key in parents:
            place = place[key]
        if value is DROP:
            del place[last]
        else:
            place[last] = value
    return result
