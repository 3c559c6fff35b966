from django import forms
from django.template.defaultfilters import floatformat
from django.utils.translation import gettext_lazy as _

from mss_app.accounts.edit_forms import EditForm
from mss_app.hospital.forms.numbers import ShiftsField, number_field
from mss_app.hospital.models import NAME_LENGTH
from mss_app.hospital.staffing import NURSING_PRESETS
from quotas.values import BOUNDS
from simulation.messages import Message


class UnitForm(EditForm):
    name = forms.CharField(label=_("Name"), max_length=NAME_LENGTH)
    beds = number_field(
        BOUNDS["beds"],
        label=_("Beds"),
        help_text=_("Optional. With an ICU's beds, results count the cancelled operations."),
        required=False,
    )
    reserve = number_field(
        BOUNDS["reserve"],
        label=_("Reserve for emergencies"),
        help_text=_("Beds that planned patients may not take. Empty means none."),
        required=False,
    )
    patients_per_nurse = ShiftsField(BOUNDS["patients_per_nurse"], label=_("Patients per nurse"))
    admission_hours = number_field(
        BOUNDS["admission_hours"], label=_("Physician hours per admission")
    )
    discharge_hours = number_field(
        BOUNDS["discharge_hours"], label=_("Physician hours per discharge")
    )
    routine_hours = ShiftsField(
        BOUNDS["routine_hours"], by_weekday=True, label=_("Routine physician hours per patient")
    )
    shift_hours = ShiftsField(
        BOUNDS["shift_hours"], by_weekday=True, label=_("Length of a shift in hours")
    )

    @property
    def presets(self) -> list[tuple[Message, list[str]]]:
        return [(name, [floatformat(n) for n in ratios]) for name, ratios in NURSING_PRESETS]

    def clean_reserve(self) -> int:
        return self.cleaned_data["reserve"] or 0
