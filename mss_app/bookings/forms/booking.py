"""The coordinators' forms. They read the input; the actions judge it."""

from collections.abc import Sequence
from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from mss_app.accounts.disclosure import case_number
from mss_app.bookings.models import NOTE_LENGTH, Booking, CancelReason, Details
from mss_app.census.forms import case_number_field
from mss_app.hospital.models import Specialty
from mss_app.pages.forms import DateInput
from mss_app.refusals import spelled


class SeenForm(forms.Form):
    """Carries the day that the page showed, so that a booking which has moved is left alone."""

    seen = forms.DateField(required=False, widget=forms.HiddenInput)


class DetailsForm(forms.Form):
    latest_date = forms.DateField(
        label=_("Time-critical: latest date"), required=False, widget=DateInput
    )
    expected_nights = forms.IntegerField(
        label=_("Expected ICU nights"), min_value=0, required=False
    )
    short_notice = forms.BooleanField(label=_("Can come at short notice"), required=False)

    def details(self) -> Details:
        return cast(Details, {name: self.cleaned_data[name] for name in DetailsForm.base_fields})

    def entered_details(self) -> dict[str, Any]:
        return {name: self.data[name] for name in DetailsForm.base_fields if self.data.get(name)}


class PlaceForm(forms.Form):
    """Asks for a place on a date. What to do about a full day comes back in `action`."""

    date = forms.DateField(label=_("Date of the operation"), widget=DateInput)
    action = forms.CharField(required=False, widget=forms.HiddenInput)
    reason = forms.CharField(required=False, widget=forms.HiddenInput)

    @property
    def wants_to_wait(self) -> bool:
        return self.data.get("action") == "wait"

    @property
    def overrides(self) -> bool:
        return self.data.get("action") == "override"

    def carried(self) -> dict[str, Any]:
        """What the forms that answer a full day must send again."""
        others = self.fields.keys() - PlaceForm.base_fields.keys()
        return {name: self.data[name] for name in sorted(others) if name in self.data}


class BookForm(PlaceForm, DetailsForm):
    case_id = case_number_field()
    provisional = forms.BooleanField(
        label=_("No case number yet: this is a provisional reference (never a patient's name)"),
        required=False,
    )
    operation = forms.IntegerField(required=False, widget=forms.HiddenInput)

    field_order = ["case_id"]


class MoveForm(PlaceForm, SeenForm):
    for_want_of_a_bed = forms.BooleanField(
        label=_("It is put off because there is no ICU bed"), required=False
    )


class CancelForm(SeenForm):
    reason = forms.ChoiceField(
        label=_("Reason"), choices=[("", _("Choose a reason")), *CancelReason.choices]
    )


class SwapForm(SeenForm):
    """Each choice holds the other's day too, so it lapses if that one moves."""

    other = forms.ChoiceField(
        label=_("Swap with"),
        error_messages={"invalid_choice": _("That booking has changed meanwhile. Choose again.")},
    )

    def __init__(self, data: Any, others: Sequence[Booking]) -> None:
        super().__init__(data, prefix="swap")
        self.others = {f"{each.pk}/{each.day}": each for each in others}
        field = self.fields["other"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [("", "")] + [
            (key, f"{case_number(each.case_id)} · {spelled(each.day)}")
            for key, each in self.others.items()
        ]


class ReferenceForm(forms.Form):
    case_id = case_number_field()
    further = forms.BooleanField(
        label=_("It is a further operation in a case that is already booked"), required=False
    )


class KeepForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason for exceeding the quota"),
        help_text=_(
            "The booking stays marked as over quota. Enter no patient's name or diagnosis."
        ),
        max_length=NOTE_LENGTH,
    )


class FindForm(forms.Form):
    case_id = case_number_field()


class GiveForm(forms.Form):
    receiver = forms.ModelChoiceField(
        Specialty.objects.none(),
        label=_("Give to"),
        required=False,
        empty_label=_("The pool, for any specialty"),
    )
    places = forms.IntegerField(label=_("Places"), min_value=1, initial=1)
    seen = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, giver: Specialty) -> None:
        super().__init__(data)
        receiver = self.fields["receiver"]
        assert isinstance(receiver, forms.ModelChoiceField)
        same_icu = Specialty.objects.filter(icu=giver.icu_id, retired=False)
        receiver.queryset = same_icu.exclude(pk=giver.pk)
