from django import forms
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from mss_app.accounts.models import Scope
from mss_app.hospital.models import NAME_LENGTH, Specialty
from mss_app.pages.forms import DateInput


def _scopes() -> list[tuple[str, str]]:
    return [
        (scope, format_html("<span>{}<small>{}</small></span>", scope.value, scope.label))
        for scope in Scope
    ]


class TokenForm(forms.Form):
    name = forms.CharField(
        label=_("Name"),
        help_text=_("The system that will use it. The audit log shows this name."),
        max_length=NAME_LENGTH,
    )
    scopes = forms.MultipleChoiceField(
        label=_("Scopes"),
        choices=_scopes,
        initial=[Scope.READ],
        widget=forms.CheckboxSelectMultiple,
    )
    specialty = forms.ModelChoiceField(
        Specialty.objects.filter(retired=False),
        label=_("Specialty"),
        help_text=_("With a specialty, it books and sees case numbers for that one only."),
        empty_label=_("All specialties"),
        required=False,
    )
    expires_on = forms.DateField(
        label=_("Last valid day (optional)"), required=False, widget=DateInput
    )
    may_exceed_quota = forms.BooleanField(
        label=_("May report bookings over quota"),
        help_text=_(
            "For a system that can only report a booking after it was made. Where there is no "
            "place, the booking is recorded as over quota instead of being refused."
        ),
        required=False,
    )
