import pytest

from rockct.words import listed


@pytest.mark.parametrize(
    ("items", "options", "text"),
    [
        ("", {"last": " and "}, ""),
        ("a", {"last": " and "}, "a"),
        ("abc", {}, "a, b, c"),
        ("abc", {"last": " and ", "most": 3}, "a, b and c"),
        ("abc", {"last": " or ", "most": 2}, "a, b and 1 more"),
        (range(10), {}, "0, 1, 2, 3, 4, 5, 6, 7 and 2 more"),
        (range(10), {"most": None}, "0, 1, 2, 3, 4, 5, 6, 7, 8, 9"),
    ],
)
def test_a_list_in_a_sentence(items, options, text):
    assert listed(iter(items), **options) == text
