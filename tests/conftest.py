from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

from tests.support.needs import require

pytest_plugins = ["tests.support.hospital", "tests.support.browser", "tests.support.worker"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# Hypothesis also draws from the literals of whatever modules are loaded, which would make its
# examples depend on the tests that ran before.
providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).resolve().parents[2] / "shared"
    require(folder.is_dir(), "needs the reference data in ../shared")
    return folder


def pytest_collection_modifyitems(items):
    """`-m database` picks the tests that are worth repeating on PostgreSQL."""
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
        if {"db", "transactional_db"} & set(item.fixturenames) or item.get_closest_marker(
            "django_db"
        ):
            item.add_marker("database")
