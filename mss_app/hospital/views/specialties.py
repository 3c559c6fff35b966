from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.accounts.edit_forms import posted
from mss_app.hospital.forms.specialties import SpecialtyForm
from mss_app.hospital.models import Specialty
from mss_app.hospital.names import rarest_colour
from mss_app.hospital.schedule import blocks_per_week
from mss_app.hospital.specialties import save_specialty
from mss_app.hospital.views.named import edit_page


@managers_only
def listing(request: PageRequest) -> HttpResponse:
    specialties = Specialty.objects.filter(merged_into=None).select_related("icu", "ward")
    blocks = blocks_per_week("specialty")
    rows = [(each, blocks[each.pk]) for each in specialties.order_by("retired", "name")]
    return render(request, "hospital/specialties.html", {"rows": rows})


@managers_only
def edit(request: PageRequest, pk: int | None = None) -> HttpResponse:
    specialty = (
        Specialty(colour=rarest_colour()) if pk is None else get_object_or_404(Specialty, pk=pk)
    )
    if specialty.merged_into_id:
        return redirect("hospital:specialty", specialty.merged_into_id)
    return edit_page(request, specialty, SpecialtyForm(posted(request), specialty), save_specialty)
