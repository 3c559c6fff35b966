from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages

import pytest
from hypothesis import settings

from tests.support.needs import require

pytest_plugins = ["tests.support.hospital", "tests.support.browser", "tests.support.worker"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).resolve().parents[2] / "shared"
    require(folder.is_dir(), "needs the reference data in ../shared")
    return folder


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests marked slow")


def pytest_collection_modifyitems(config, items):
    """`-m database` picks the tests that are worth repeating on PostgreSQL."""
    for item in items:
        if item.get_closest_marker("slow") and not config.getoption("--slow"):
            item.add_marker(pytest.mark.skip(reason="runs with --slow"))
        if "browser" in item.fixturenames:
            item.add_marker("browser")
        if {"db", "transactional_db"} & set(item.fixturenames) or item.get_closest_marker(
            "django_db"
        ):
            item.add_marker("database")


def pytest_collection_finish(session):
    """Hypothesis draws from the literals of loaded modules, so the order of tests would matter."""
    starts_something = {"mss_app.__main__", "mss_app.celery", "mss_app.wsgi"}
    if any(item.get_closest_marker("hypothesis") for item in session.items):
        for package in map(import_module, ("simulation", "quotas", "mss_app")):
            for module in walk_packages(package.__path__, f"{package.__name__}."):
                if module.name not in starts_something:
                    import_module(module.name)
