"""A small hospital, its users and its published plan."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from django.test import Client

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import Role, User
from mss_app.history.cases import store_cases
from mss_app.hospital.models import Specialty
from mss_app.hospital.names import ensure_specialties
from mss_app.hospital.schedule import replace_schedule
from mss_app.plans.models import PlanQuota, PublishedPlan
from simulation.cases import CASE_COLUMNS
from simulation.schedule import Block, Schedule

PASSWORD = "correct horse battery"
ICU_SHARES = {"Cardiac": 0.5, "General": 0.2, "Urology": 0.0}
SMALL_SCHEDULE = Schedule(
    tuple(
        Block(f"OR {room}", day, name)
        for room, name in enumerate(ICU_SHARES, start=1)
        for day in range(5)
    )
)


def small_history(weeks=16, first=date(2025, 1, 6)):
    """Two or three elective cases in every block of `SMALL_SCHEDULE`."""
    random = np.random.default_rng(1)
    rows = []
    for week in range(weeks):
        for block in SMALL_SCHEDULE.blocks:
            for _ in range(random.integers(2, 4)):
                icu = random.random() < ICU_SHARES[block.specialty]
                rows.append(
                    {
                        "case_id": f"H{len(rows):06}",
                        "specialty": block.specialty,
                        "surgery_date": first + timedelta(weeks=week, days=block.day),
                        "room": block.room,
                        "emergency": False,
                        "cancelled": False,
                        "cancel_reason": "",
                        "icu_patient": icu,
                        "icu_nights": random.geometric(0.45) * icu,
                        "ward_nights": random.poisson(4),
                    }
                )
    return pd.DataFrame(rows).astype(CASE_COLUMNS)


def make_user(name, role, *specialties):
    user = User(username=name, role=role)
    user.set_password(PASSWORD)
    user.save()
    user.specialties.set(specialties)
    return user


def make_plan(quotas, starts_on=date(2020, 1, 6), **fields):
    """Store a published plan as it is, with no check: `{"Cardiac": [2, 2, 2, 2, 2, 0, 0]}`."""
    plan = PublishedPlan.objects.create(
        version=PublishedPlan.objects.count() + 1,
        starts_on=starts_on,
        weeks=len(next(iter(quotas.values()))) // 7,
        **{"week_one": starts_on, "first_day": starts_on, **fields},
    )
    specialties = ensure_specialties(quotas)
    PlanQuota.objects.bulk_create(
        PlanQuota(plan=plan, specialty=specialties[name], day=day, places=places)
        for name, row in quotas.items()
        for day, places in enumerate(row)
    )
    return plan


def client_of(user):
    client = Client()
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    return client


@pytest.fixture
def specialties(db):
    """The small schedule is stored; gives its specialties by name."""
    replace_schedule(SMALL_SCHEDULE, by=SYSTEM)
    return {each.name: each for each in Specialty.objects.all()}


@pytest.fixture
def history(specialties):
    cases = small_history()
    store_cases(cases, by=SYSTEM)
    return cases


@pytest.fixture
def published(specialties):
    return make_plan(
        {"Cardiac": [2, 2, 2, 1, 1, 0, 0], "General": [1, 0, 1, 0, 1, 0, 0], "Urology": [0] * 7}
    )


@pytest.fixture
def manager(db):
    return make_user("manager", Role.MANAGER)


@pytest.fixture
def coordinator(specialties):
    return make_user("coordinator", Role.COORDINATOR, specialties["Cardiac"])


@pytest.fixture
def icu_lead(db):
    return make_user("icu", Role.ICU)


@pytest.fixture
def viewer(db):
    return make_user("viewer", Role.VIEWER)


@pytest.fixture
def as_manager(manager):
    return client_of(manager)
