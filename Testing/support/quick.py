"""What keeps the tests of core logs quick: one shared log, and a mark for long cases."""

from functools import cache

import pytest

from support.cores import SMALL_CORE, analyse


@cache
def small_result():
    """`SMALL_CORE` logged with the default settings. Tests share it, and must not change it."""
    return analyse(SMALL_CORE)


def study(*values):
    """A case of a parametrized test that is left to `make validate`."""
    return pytest.param(*values, marks=pytest.mark.study)
