"""A number in a warning never seems to meet the limit that it has passed."""

import numpy as np
import pytest

from rockct.rounding import shown_beyond


@pytest.mark.parametrize(
    ("value", "spec", "limits", "text"),
    [
        (3.54, ".1f", [4], "3.5"),
        (3.972, ".1f", [4], "3.97"),
        (3.9996, ".1f", [4], "3.9996"),
        (4, ".1f", [4], "4.0"),
        (0.1004, ".0%", [0.1], "10.04%"),
        (0.0704, ".0%", [0.07], "7.04%"),
        (0.00012, ".1%", [2e-5], "0.01%"),
        (0.498, ".2g", [0.5, 2], "0.498"),
        (-0.0204, "+.2f", [-0.02, 0.02], "-0.0204"),
        (np.nan, ".1f", [4], "nan"),
    ],
)
def test_digits_are_added_only_where_rounding_would_reach_a_limit(value, spec, limits, text):
    assert shown_beyond(value, spec, *limits) == text
