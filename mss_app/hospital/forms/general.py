from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.http import QueryDict
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from mss_app.accounts import edits
from mss_app.accounts.audit_log import readable
from mss_app.accounts.edit_forms import EditForm
from mss_app.hospital.clock import today
from mss_app.hospital.forms.numbers import number_field
from mss_app.hospital.general import LABELS, NUMBERS, time_zones
from mss_app.hospital.holidays import (
    categories,
    category_name,
    countries,
    further_holidays,
    subdivisions,
)
from mss_app.hospital.models import NAME_LENGTH, Setup
from mss_app.pages.forms import DateInput


def _by_name(names: dict[str, str]) -> list[tuple[str, str]]:
    return sorted(names.items(), key=lambda choice: choice[1])


def _category_label(category: str, holidays: Iterable[str]) -> str:
    names = Truncator(", ".join(dict.fromkeys(holidays))).chars(120)
    return f"{readable(category_name(category))}: {names}"


class LongSelect(forms.Select):
    """Django renders a template for each option, which is slow for hundreds of them."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        choices = ((key, " selected" * (key == value), label) for key, label in self.choices)
        options = format_html_join("", '<option value="{}"{}>{}</option>', choices)
        return format_html("<select{}>{}</select>", flatatt({"name": name, **attrs}), options)


class GeneralForm(EditForm):
    name = forms.CharField(label=_("Name of the hospital"), max_length=NAME_LENGTH, required=False)
    time_zone = forms.ChoiceField(
        label=_("Time zone"),
        help_text=_("It decides when a new day begins."),
        choices=lambda: [(zone, zone.replace("_", " ")) for zone in time_zones()],
        widget=LongSelect,
    )
    country = forms.ChoiceField(
        label=_("Country"),
        choices=lambda: [("", _("No public holidays")), *_by_name(countries())],
        widget=LongSelect,
        required=False,
    )
    # Any text, since a region of the country chosen before stands for the whole new country.
    holiday_region = forms.CharField(label=_("Region"), required=False, widget=forms.Select)
    holiday_categories = forms.Field(
        label=_("Further holidays"), required=False, widget=forms.CheckboxSelectMultiple
    )
    pool_days = number_field(
        NUMBERS["pool_days"],
        label=_("Working days ahead at which unused places go to the pool"),
        help_text=_("Any specialty can then book them. Leave this empty for no pool."),
        required=False,
    )
    week_one = forms.DateField(
        label=_("Monday of a week 1"),
        help_text=_(
            "Only for a cycle of several weeks. If it is empty, the weeks are numbered as fits "
            "the history best."
        ),
        required=False,
        widget=DateInput,
    )
    nurse_weight = number_field(NUMBERS["nurse_weight"], label=_("One more nurse"))
    physician_weight = number_field(NUMBERS["physician_weight"], label=_("One more physician"))
    icu_block_weight = number_field(NUMBERS["icu_block_weight"], label=_("One more ICU block"))

    def __init__(self, data: QueryDict | None, setup: Setup) -> None:
        super().__init__(data, edits.values_of(setup, LABELS))
        self.initial["country"] = setup.holiday_region.partition("-")[0]
        region: Any = self.fields["holiday_region"].widget
        region.choices = [("", _("The whole country")), *_by_name(self._regions())]
        first = today(setup)
        self.year_ahead = first, first + timedelta(days=364)
        further: Any = self.fields["holiday_categories"].widget
        further.choices = [
            (category, _category_label(category, days.values()))
            for category, days in further_holidays(self.region(), *self.year_ahead).items()
        ]

    def clean_holiday_categories(self) -> list[str]:
        return self.categories()

    def categories(self) -> list[str]:
        """Those that are ticked, as far as the chosen region has them."""
        ticked = self["holiday_categories"].value() or ()
        return [each for each in categories(self.region()) if each in ticked]

    def clean_holiday_region(self) -> str:
        return self.region()

    def region(self) -> str:
        """The chosen region if it lies in the chosen country, or else that country."""
        chosen = self["holiday_region"].value()
        return str(chosen if chosen in self._regions() else self["country"].value() or "")

    def _regions(self) -> dict[str, str]:
        country = self["country"].value()
        names = subdivisions(country) if country in countries() else {}
        return {f"{country}-{code}": name for code, name in names.items()}
