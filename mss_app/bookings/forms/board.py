"""The morning board's forms."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from mss_app.bookings.forms.booking import SeenForm
from mss_app.bookings.models import Decision
from mss_app.census.forms import IcuForm
from mss_app.census.models import MAX_BEDS


class BedsForm(IcuForm):
    beds = forms.IntegerField(
        label=_("Free beds for planned patients"),
        help_text=_("This overrules the census for the day. Empty it to go by the census again."),
        min_value=0,
        max_value=MAX_BEDS,
        required=False,
    )


class DecisionForm(SeenForm):
    decision = forms.TypedChoiceField(choices=Decision.choices, coerce=Decision)
    confirmed = forms.BooleanField(required=False)


class DayForm(forms.Form):
    """Sent by one button: either `bookings` or `places`."""

    day = forms.DateField()
    bookings = forms.ChoiceField(choices=[("stop", ""), ("resume", "")], required=False)
    places = forms.IntegerField(required=False)

    def clean(self) -> dict[str, Any]:
        if not self.cleaned_data.get("bookings") and self.cleaned_data.get("places") is None:
            raise forms.ValidationError("")
        return self.cleaned_data
