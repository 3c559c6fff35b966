from typing import Any

from django import forms
from django.db.models import Q
from django.http import QueryDict
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from mss_app.accounts.edit_forms import EditForm
from mss_app.hospital.forms.numbers import number_field
from mss_app.hospital.models import CODE_LENGTH, NAME_LENGTH, Specialty, Unit
from mss_app.hospital.specialties import COLOUR_NAMES, OVERRIDES, specialty_values
from mss_app.refusals import translate


def _colours() -> list[tuple[int, str]]:
    return [
        (number, format_html('<span class="block colour-{}">{}</span>', number, translate(name)))
        for number, name in COLOUR_NAMES.items()
    ]


class SpecialtyForm(EditForm):
    name = forms.CharField(label=_("Name"), max_length=NAME_LENGTH)
    code = forms.CharField(
        label=_("Code (optional)"),
        help_text=_("Files and other systems may use it in place of the name."),
        max_length=CODE_LENGTH,
        required=False,
    )
    colour = forms.TypedChoiceField(
        label=_("Colour"), choices=_colours, coerce=int, widget=forms.RadioSelect
    )
    icu = forms.ModelChoiceField(Unit.objects.filter(is_icu=True), label=_("ICU"), required=False)
    ward = forms.ModelChoiceField(
        Unit.objects.filter(is_icu=False),
        label=_("Ward"),
        help_text=_("Several specialties may share one."),
        empty_label=_("A new ward of its own"),
        required=False,
    )
    patients_per_week = number_field(
        OVERRIDES["patients_per_week"], label=_("Elective patients per week"), required=False
    )
    icu_patients_per_week = number_field(
        OVERRIDES["icu_patients_per_week"], label=_("ICU patients among them"), required=False
    )
    max_per_block = number_field(
        OVERRIDES["max_per_block"], label=_("Most patients in one block"), required=False
    )
    stays_like = forms.ModelChoiceField(
        Specialty.objects.all(),
        label=_("Borrows the stays of"),
        help_text=_(
            "For a new specialty without cases of its own. Give its patients per week too."
        ),
        empty_label=_("None: it has its own history"),
        required=False,
    )

    def __init__(self, data: QueryDict | None, specialty: Specialty) -> None:
        super().__init__(data, specialty_values(specialty))
        fields: dict[str, Any] = self.fields
        for name in ("icu", "ward", "stays_like"):
            on_offer = Q(retired=False) | Q(pk=getattr(specialty, f"{name}_id"))
            fields[name].queryset = fields[name].queryset.filter(on_offer)
        fields["stays_like"].queryset = fields["stays_like"].queryset.exclude(pk=specialty.pk)
        has_icu = fields["icu"].queryset.exists()
        fields["icu"].empty_label = None if has_icu else _("A new ICU")
