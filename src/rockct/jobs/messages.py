"""The plain data that passes between a module and its child process, as JSON."""

from collections.abc import Mapping

import numpy as np

Cells = list[float | str | None]
"""A column of a table. A missing number arrives as None."""
Columns = dict[str, Cells]


def as_lists(columns: Mapping[str, object]) -> Columns:
    """Turn a table's columns, whether arrays or sequences, into the lists that they arrive as."""
    return {name: np.asarray(column, dtype=object).tolist() for name, column in columns.items()}
