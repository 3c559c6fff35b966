"""Number fields within the bounds of the settings file: single, by shift, or by shift and day."""

from collections import Counter
from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from mss_app.pages.forms import DecimalField, DecimalInput
from quotas.values import Bounds

SHIFTS = (_("Early shift"), _("Late shift"), _("Night shift"))


def number_field(bounds: Bounds, **options: Any) -> forms.Field:
    if bounds.step == 1:
        return forms.IntegerField(
            min_value=int(bounds.least), max_value=int(bounds.most), **options
        )
    return DecimalField(min_value=bounds.least, max_value=bounds.most, **options)


class ShiftsWidget(forms.MultiWidget):
    """One row of three inputs for the usual day, and then perhaps one for each weekday."""

    template_name = "hospital/widgets/shifts.html"

    def __init__(self, rows: int) -> None:
        self.rows = rows
        super().__init__([DecimalInput() for _input in range(3 * rows)])

    def decompress(self, value: Any) -> list[float | None]:
        if value is None or self.rows == 1:
            return list(value or ())
        usual = Counter(value).most_common(1)[0][0]
        return list(usual) + [
            None if number == normal else number
            for day in value
            for number, normal in zip(day, usual, strict=True)
        ]

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        # Django takes any tuple for a value that is spread over the inputs already.
        context = super().get_context(
            name, self.decompress(value) if isinstance(value, tuple) else value, attrs
        )
        inputs = context["widget"]["subwidgets"]
        rows = [
            list(zip(SHIFTS, inputs[at : at + 3], strict=True)) for at in range(0, len(inputs), 3)
        ]
        return context | {
            "usual": rows[0],
            "weekdays": list(zip(WEEKDAYS.values(), rows[1:], strict=False)),
            "differs": any(each["value"] for each in inputs[3:]),
        }

    def id_for_label(self, id_: str) -> str:
        return f"{id_}_0"


class ShiftsField(forms.Field):
    """Cleans to `Shifts`, or with `by_weekday` to a `Week`, in which an empty input is as usual."""

    def __init__(self, bounds: Bounds, *, by_weekday: bool = False, **options: Any) -> None:
        super().__init__(widget=ShiftsWidget(8 if by_weekday else 1), required=False, **options)
        self.number = number_field(bounds, required=False)
        self.by_weekday = by_weekday

    def clean(self, value: Any) -> Any:
        numbers = [self.number.clean(each) for each in value]
        usual = tuple(numbers[:3])
        if None in usual:
            raise forms.ValidationError(_("Enter a number for each of the three shifts."))
        if not self.by_weekday:
            return usual
        filled = [usual[at % 3] if each is None else each for at, each in enumerate(numbers[3:])]
        return tuple(tuple(filled[at : at + 3]) for at in range(0, len(filled), 3))
