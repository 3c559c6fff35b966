"""How every form looks, and how an action's refusal lands in one."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting

from mss_app.refusals import translate
from simulation.messages import InputError


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


class DateInput(forms.DateInput):
    """The browser's own date picker, which wants ISO dates in every language."""

    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


@contextmanager
def refusals_into(form: forms.BaseForm) -> Iterator[None]:
    """Show a refusal in the form, beside the field that it names."""
    try:
        yield
    except InputError as error:
        field = getattr(error, "field", None)
        form.add_error(field if field in form.fields else None, translate(error.message))
