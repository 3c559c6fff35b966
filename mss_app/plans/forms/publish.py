"""The choices of the confirmation page."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from mss_app.plans.proposals import Proposal
from mss_app.plans.publishing import NOTE_LENGTH, WEEKS_AHEAD, check_start, first_week_one
from mss_app.refusals import Refusal, translate


class PublishForm(forms.Form):
    starts_on = forms.DateField(label=_("In force from"), widget=forms.Select)
    first_week = forms.TypedChoiceField(
        label=_("That week is"), coerce=int, empty_value=None, required=False
    )
    note = forms.CharField(
        label=_("Note"),
        help_text=_("What was agreed, and with whom. Everybody who sees the plan can read it."),
        max_length=NOTE_LENGTH,
        required=False,
        widget=forms.Textarea(attrs={"rows": 3}),
    )
    adopt_blocks = forms.BooleanField(
        label=_("Make this plan's blocks the hospital's schedule"),
        help_text=_("They differ from the stored schedule, which new runs start from."),
        required=False,
    )
    acknowledged = forms.BooleanField(
        label=_("I have read this, and want to publish the plan all the same"), required=False
    )
    # What the page showed when its button was pressed.
    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, proposal: Proposal, this_week: date, suggested: date) -> None:
        super().__init__(data, initial={"starts_on": suggested.isoformat()})
        self.proposal, self.suggested = proposal, suggested
        self.fields["starts_on"].widget.choices = [
            _monday_choice(this_week, ahead) for ahead in range(WEEKS_AHEAD + 1)
        ]
        first_week: Any = self.fields["first_week"]
        first_week.choices = [("", gettext("whichever week of the cycle is due"))] + [
            (week, gettext("week %(week)d of the cycle") % {"week": week})
            for week in range(1, proposal.content.weeks + 1)
        ]

    def clean_starts_on(self) -> date:
        starts_on: date = self.cleaned_data["starts_on"]
        try:
            check_start(starts_on)
        except Refusal as refusal:
            raise forms.ValidationError(translate(refusal.message)) from refusal
        return starts_on

    def dates(self) -> tuple[date, date]:
        """The start, and the week 1 that goes with it. The defaults, while they are invalid."""
        chosen = getattr(self, "cleaned_data", {})
        starts_on, week = chosen.get("starts_on", self.suggested), chosen.get("first_week")
        week_one = starts_on - timedelta(weeks=week - 1) if week else None
        return starts_on, first_week_one(self.proposal, starts_on, week_one)


def _monday_choice(this_week: date, ahead: int) -> tuple[str, str]:
    monday = this_week + timedelta(weeks=ahead)
    if ahead == 0:
        label = gettext("Monday, %(date)s (this week)")
    elif ahead == 1:
        label = gettext("Monday, %(date)s (next week)")
    else:
        label = gettext("Monday, %(date)s (calendar week %(week)d)")
    return monday.isoformat(), label % {
        "date": date_format(monday),
        "week": monday.isocalendar().week,
    }
