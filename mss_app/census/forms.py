"""The ICU lead's forms. They read the input; the actions judge it."""

from datetime import datetime
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from mss_app.census.models import ADMISSION_TYPES, MAX_BEDS
from mss_app.census.reports import Report
from mss_app.history.models import CASE_ID_LENGTH
from mss_app.hospital.models import Specialty, Unit
from mss_app.pages.forms import DateInput, validate_year


def case_number_field() -> forms.CharField:
    as_typed = {"autocomplete": "off", "autocapitalize": "off", "spellcheck": "false"}
    return forms.CharField(
        label=_("Case number"), max_length=CASE_ID_LENGTH, widget=forms.TextInput(as_typed)
    )


def _number(label: StrOrPromise, least: int = 0) -> forms.IntegerField:
    keypad = forms.NumberInput({"inputmode": "numeric", "autocomplete": "off"})
    return forms.IntegerField(label=label, min_value=least, max_value=MAX_BEDS, widget=keypad)


def _day(label: StrOrPromise, *, required: bool = True) -> forms.DateField:
    return forms.DateField(
        label=label, required=required, widget=DateInput, validators=[validate_year]
    )


def _moment(label: StrOrPromise) -> forms.DateTimeField:
    def validate(moment: datetime) -> None:
        validate_year(moment.date())

    picker = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
    return forms.DateTimeField(label=label, widget=picker, validators=[validate])


class IcuForm(forms.Form):
    """A page has one for each ICU."""

    def __init__(self, icu: Unit, data: Any = None, **options: Any) -> None:
        super().__init__(data, auto_id=f"%s-{icu.pk}", **options)
        self.icu = icu


class CountForm(IcuForm):
    present = _number(_("Patients now"))
    leaving = _number(_("Leaving today"))


class CloseBedsForm(IcuForm):
    beds = _number(_("Beds to close"), least=1)
    first = _day(_("First day"))
    last = _day(_("Last day (if more than one)"), required=False)


class StayForm(IcuForm):
    case_id = case_number_field()
    in_time = _moment(_("In the ICU since"))
    admission_type = forms.ChoiceField(
        label=_("Admitted for (optional)"),
        choices=[("", ""), *ADMISSION_TYPES.items()],
        required=False,
    )
    specialty = forms.ModelChoiceField(
        Specialty.objects.filter(retired=False),
        label=_("Specialty (optional)"),
        empty_label="",
        required=False,
    )
    leaves_on = _day(_("Expected to leave (optional)"), required=False)

    def report(self) -> Report:
        values = dict(self.cleaned_data)
        specialty = values.pop("specialty")
        return Report(self.icu.pk, specialty_id=specialty and specialty.pk, **values)


class LeavingForm(forms.Form):
    leaves_on = _day(_("Expected to leave"), required=False)


class EndForm(forms.Form):
    at = _moment(_("Left the ICU at"))
