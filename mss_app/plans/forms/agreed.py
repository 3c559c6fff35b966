"""The two ways in for quotas that were agreed elsewhere."""

from django import forms
from django.utils.translation import gettext_lazy as _

from simulation.schedule import MAX_CYCLE_WEEKS


class TypedQuotasForm(forms.Form):
    weeks = forms.TypedChoiceField(
        label=_("The quotas repeat"),
        coerce=int,
        choices=[
            (1, _("every week")),
            (2, _("every two weeks")),
            (3, _("every three weeks")),
            (MAX_CYCLE_WEEKS, _("every four weeks")),
        ],
    )
    specialties = forms.CharField(
        label=_("Specialties to add"),
        help_text=_("One name on each line."),
        required=False,
        max_length=10_000,
        widget=forms.Textarea(attrs={"rows": 4}),
    )


class UploadedQuotasForm(forms.Form):
    file = forms.FileField(
        label=_("File"),
        help_text=_("CSV or XLSX, with one row for each specialty and one column for each day."),
        widget=forms.FileInput(attrs={"accept": ".csv,.txt,.tsv,.xlsx,.xls,.ods"}),
    )
    add_specialties = forms.BooleanField(
        label=_("Add the specialties in the file that are not known yet"), required=False
    )
