"""Find the columns that a user names, as they stand in a table's heading."""

from collections.abc import Sequence

from rockct.io.depth_logs.log import Column, Log, name_words


def named_column(log: Log, name: str) -> Column | None:
    """The column of this name, which may be given with its unit."""
    headed = (c for c in log.columns if name_words(f"{c.name} {c.unit}") == name_words(name))
    return log.find(name) or next((log.column(column.name) for column in headed), None)


def rejoined(names: Sequence[str], logs: Sequence[Log]) -> tuple[str, ...]:
    """Put together a name such as `Por., hor.`, which a list of names splits at its comma."""
    headings = {
        tuple(name_words(text))
        for log in logs
        for column in log.columns
        if "," in column.name or name_words(column.unit)
        for text in (column.name, f"{column.name} {column.unit}")
    }
    whole, start = [], 0
    while start < len(names):
        ends = range(len(names), start + 1, -1)
        fitting = (end for end in ends if tuple(name_words(" ".join(names[start:end]))) in headings)
        end = next(fitting, start + 1)
        whole.append(", ".join(names[start:end]))
        start = end
    return tuple(whole)
