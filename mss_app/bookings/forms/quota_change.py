"""One form for all kinds of exception, showing the fields that each needs."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from mss_app.bookings.models import NOTE_LENGTH, Kind, QuotaException
from mss_app.hospital.models import Room, Specialty, Unit
from mss_app.pages.forms import DateInput


@dataclass(frozen=True)
class KindOfException:
    title: StrOrPromise
    explanation: StrOrPromise
    fields: tuple[str, ...] = ()


KINDS = {
    Kind.SHORTAGE: KindOfException(
        _("Shortage mode"),
        _("Fewer places for a time. All quotas shrink in proportion, small specialties' too."),
        ("icu", "places", "percent"),
    ),
    Kind.CHANGED_QUOTA: KindOfException(
        _("Change a quota"),
        _("Give one specialty more or fewer places on some days."),
        ("specialty", "places", "weekdays"),
    ),
    Kind.CLOSED_ROOM: KindOfException(
        _("Close a room"),
        _("Its specialty keeps as many places as its other rooms can take that day."),
        ("room", "weekdays", "moves_places"),
    ),
    Kind.CLOSED_DAY: KindOfException(
        _("Close a day"), _("No planned ICU patients in any specialty."), ("weekdays",)
    ),
    Kind.HOLIDAY: KindOfException(
        _("Add a public holiday"), _("For one that your region's calendar does not have.")
    ),
    Kind.OPEN_HOLIDAY: KindOfException(
        _("Work on a public holiday"), _("The plan's usual quotas hold on that day.")
    ),
}
FOR_ALL_KINDS = ("first", "last", "note")


class ExceptionForm(forms.Form):
    specialty = forms.ModelChoiceField(
        Specialty.objects.filter(retired=False), label=_("Specialty"), empty_label=""
    )
    room = forms.ModelChoiceField(
        Room.objects.filter(retired=False), label=_("Room"), empty_label=""
    )
    icu = forms.ModelChoiceField(
        Unit.objects.filter(is_icu=True, retired=False),
        label=_("ICU"),
        required=False,
        empty_label=_("All ICUs"),
    )
    first = forms.DateField(label=_("First day"), widget=DateInput)
    last = forms.DateField(
        label=_("Last day"),
        help_text=_("Leave it empty for a single day."),
        required=False,
        widget=DateInput,
    )
    places = forms.IntegerField(label=_("Places a day"), min_value=0)
    percent = forms.IntegerField(
        label=_("Or: per cent of the usual places"), min_value=0, max_value=99, required=False
    )
    weekdays = forms.TypedMultipleChoiceField(
        label=_("Only on these weekdays"),
        help_text=_(
            "With none ticked, it holds on every day of the period on which theatres work."
        ),
        choices=list(WEEKDAYS.items()),
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    moves_places = forms.BooleanField(
        label=_("Move the lost places to the specialty's other days"), required=False
    )
    note = forms.CharField(
        label=_("Note (optional)"),
        help_text=_("Everybody who uses ICU Quotas can read it."),
        max_length=NOTE_LENGTH,
        required=False,
    )

    def __init__(self, data: Any, kind: Kind, **options: Any) -> None:
        super().__init__(data, **options)
        self.kind = kind
        wanted = {*FOR_ALL_KINDS, *KINDS[kind].fields}
        if Unit.objects.filter(is_icu=True, retired=False).count() < 2:
            wanted.discard("icu")
        self.fields = {name: field for name, field in self.fields.items() if name in wanted}
        if kind == Kind.SHORTAGE:
            self.fields["last"].required, self.fields["last"].help_text = True, ""
            self.fields["places"] = forms.IntegerField(
                label=_("Places a week"),
                help_text=_("For all specialties together. Part of a week gets its part of them."),
                min_value=0,
                required=False,
            )

    def entered(self) -> list[tuple[str, str]]:
        """To be sent again, so that what is applied is exactly what was previewed."""
        assert isinstance(self.data, QueryDict)
        return [(name, value) for name in self.fields for value in self.data.getlist(name)]

    def exception(self) -> QuotaException:
        values = dict(self.cleaned_data)
        values["last"] = values["last"] or values["first"]
        if values.pop("moves_places", False):
            values["moves_places_from"] = values["first"]
        return QuotaException(kind=self.kind, **values)
