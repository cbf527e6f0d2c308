"""What keeps the tests of core logs quick: one shared log, and a mark for long cases."""

from functools import cache

from support.cases import study
from support.cores import SMALL_CORE, analyse

__all__ = ["small_result", "study"]


@cache
def small_result():
    """`SMALL_CORE` logged with the default settings. Tests share it, and must not change it."""
    return analyse(SMALL_CORE)
