"""How every form looks, and how an action's refusal lands in one."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest
from django.utils.formats import number_format

from mss_app.refusals import Refusal, translate
from simulation.cycles import year_fault
from simulation.messages import InputError


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


class DateInput(forms.DateInput):
    """The browser's own date picker, which wants ISO dates in every language."""

    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


class DecimalInput(forms.TextInput):
    """Not `type="number"`: a browser that is set to English drops the comma from 1,5."""

    def __init__(self) -> None:
        super().__init__({"inputmode": "decimal", "autocomplete": "off"})

    def format_value(self, value: Any) -> str | None:
        if isinstance(value, int | float):
            return number_format(f"{value:.15g}")
        return super().format_value(value)


class DecimalField(forms.FloatField):
    """Takes the decimal mark of the reader's language, and always a point."""

    def __init__(self, **options: Any) -> None:
        super().__init__(localize=True, widget=DecimalInput, **options)

    def run_validators(self, value: Any) -> None:
        try:
            super().run_validators(value)
        except forms.ValidationError as errors:
            for error in errors.error_list:
                limits = dict(error.params or {})
                error.params = {name: self.widget.format_value(limits[name]) for name in limits}
            raise


@contextmanager
def refusals_into(form: forms.BaseForm) -> Iterator[None]:
    """Show a refusal in the form, beside the field that it names."""
    try:
        yield
    except InputError as error:
        field = getattr(error, "field", None)
        form.add_error(field if field in form.fields else None, translate(error.message))


def validate_year(day: date) -> None:
    if fault := year_fault(day):
        raise forms.ValidationError(translate(fault))


@contextmanager
def refusals_as_messages(request: HttpRequest) -> Iterator[None]:
    """For buttons that have no form to show a refusal in."""
    try:
        yield
    except Refusal as refusal:
        messages.error(request, translate(refusal.message))
