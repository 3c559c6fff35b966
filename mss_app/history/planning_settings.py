"""The stored set-up, as the computation takes it."""

from datetime import date

from django.db.models import Exists, OuterRef, QuerySet

import simulation.settings as plain
from mss_app.history.models import Case
from mss_app.hospital.models import Block, Setup, Specialty, Unit
from mss_app.hospital.staffing import staffing_of


def load_settings() -> plain.HospitalSettings:
    setup = Setup.load()
    specialties = _planned(setup).select_related("icu", "ward", "stays_like")
    return plain.HospitalSettings(
        weights=plain.Weights(setup.nurse_weight, setup.physician_weight, setup.icu_block_weight),
        units=tuple(
            plain.Unit(unit.name, unit.is_icu, staffing_of(unit), unit.beds, unit.reserve)
            for unit in Unit.objects.filter(retired=False).order_by("pk")
        ),
        specialties={each.name: _overrides(each, setup.cycle_weeks) for each in specialties},
        week_one=setup.week_one,
    )


def _planned(setup: Setup) -> QuerySet[Specialty]:
    """The computation refuses settings for a specialty that has neither a block nor a case."""
    period = (setup.history_from or date.min, setup.history_to or date.max)
    cases = Case.objects.filter(
        specialty=OuterRef("pk"), cancelled=False, surgery_date__range=period
    )
    blocks = Block.objects.filter(specialty=OuterRef("pk"))
    return Specialty.objects.filter(Exists(blocks) | Exists(cases), retired=False)


def _overrides(specialty: Specialty, weeks: int) -> plain.SpecialtySettings:
    def per_cycle(per_week: float | None) -> float | None:
        return None if per_week is None else per_week * weeks

    return plain.SpecialtySettings(
        icu=specialty.icu.name,
        ward=specialty.ward.name,
        patients_per_cycle=per_cycle(specialty.patients_per_week),
        icu_patients_per_cycle=per_cycle(specialty.icu_patients_per_week),
        max_per_block=specialty.max_per_block,
        stays_like=specialty.stays_like.name if specialty.stays_like else None,
    )
