import pytest

from mss_app.hospital.models import Unit
from tests.support.hospital import client_of


@pytest.fixture
def icu(plan):
    Unit.objects.filter(is_icu=True).update(beds=10, reserve=1)
    return Unit.objects.get(is_icu=True)


@pytest.fixture
def cardiac(specialties):
    return specialties["Cardiac"]


@pytest.fixture
def me(plan, coordinator):
    return client_of(coordinator)


@pytest.fixture
def boss(plan, manager):
    return client_of(manager)


@pytest.fixture
def lead(icu, icu_lead):
    return client_of(icu_lead)
