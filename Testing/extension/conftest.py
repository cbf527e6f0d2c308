import pytest

from extension.checkouts import copy_checkout


@pytest.fixture
def checkout(tmp_path):
    return copy_checkout(tmp_path / "my checkout")
