from django.db.models import Prefetch
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.accounts.audit_log import readable
from mss_app.accounts.edit_forms import posted
from mss_app.hospital.forms.units import UnitForm
from mss_app.hospital.models import Specialty, Unit
from mss_app.hospital.staffing import staffing_of
from mss_app.hospital.units import save_unit, unit_values
from mss_app.hospital.views.named import edit_page


@managers_only
def listing(request: PageRequest) -> HttpResponse:
    active = Specialty.objects.filter(retired=False)
    units = Unit.objects.order_by("retired", "name").prefetch_related(
        Prefetch("icu_specialties", active), Prefetch("ward_specialties", active)
    )
    rows = [
        (
            unit,
            readable(staffing_of(unit).patients_per_nurse),
            [*unit.icu_specialties.all(), *unit.ward_specialties.all()],
        )
        for unit in units
    ]
    context = {
        "icus": [row for row in rows if row[0].is_icu],
        "wards": [row for row in rows if not row[0].is_icu],
    }
    return render(request, "hospital/units.html", context)


@managers_only
def edit(request: PageRequest, pk: int | None = None, is_icu: bool = False) -> HttpResponse:
    unit = Unit(is_icu=is_icu) if pk is None else get_object_or_404(Unit, pk=pk)
    return edit_page(request, unit, UnitForm(posted(request), unit_values(unit)), save_unit)
