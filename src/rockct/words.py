"""Put lists into the sentences of messages and reports."""

from collections.abc import Iterable

MOST_LISTED = 8


def listed(items: Iterable[object], most: int | None = MOST_LISTED, *, last: str = ", ") -> str:
    """The first few items for a message, and how many more there are, as in 'a, b and 3 more'.

    With `most` None, all are given. `last` stands before the last item of a list that is whole:
    " and " gives 'a, b and c'.
    """
    names = list(map(str, items))
    if most is not None and len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])}{last}{names[-1]}"
