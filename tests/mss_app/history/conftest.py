import pytest

from tests.support.uploads import Manager


@pytest.fixture
def user(as_manager):
    return Manager(as_manager)
