"""Split a test's cases between `make test` and `make validate`."""

from itertools import product

import pytest


def study(*values):
    """A case that only `make validate` runs."""
    return pytest.param(*values, marks=pytest.mark.study)


def every_combination(**choices):
    """Parametrize a test with every combination of the choices, by the names of its arguments.

    `make test` runs just enough of them for every value to appear. `make validate` runs the rest.
    """
    lists = [list(values) for values in choices.values()]
    quick = {tuple(n % len(each) for each in lists) for n in range(max(map(len, lists)))}
    cases = []
    for places in product(*(range(len(each)) for each in lists)):
        values = [each[place] for each, place in zip(lists, places, strict=True)]
        cases.append(pytest.param(*values) if places in quick else study(*values))
    return pytest.mark.parametrize(list(choices), cases)
