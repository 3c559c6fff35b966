"""The choices of a run. Whatever is left empty keeps its default."""

from dataclasses import asdict
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from mss_app.pages.forms import DecimalField
from mss_app.runs.presentation.words import policy_name
from quotas import Options, Policy
from quotas.values import BOUNDS


def bounded(
    name: str, label: StrOrPromise, hint: StrOrPromise = "", *, required: bool = False
) -> forms.Field:
    """A number within the bounds that settings files and the API have too."""
    bounds = BOUNDS[name]
    common: dict[str, Any] = {"label": label, "help_text": hint, "required": required}
    if bounds.step == 1:
        return forms.IntegerField(min_value=int(bounds.least), max_value=int(bounds.most), **common)
    return DecimalField(
        min_value=bounds.least, max_value=bounds.most, step_size=bounds.step, **common
    )


def _shown(field: forms.BoundField) -> object:
    return field.field.widget.format_value(field.value())


def _policies() -> list[tuple[str, str]]:
    least_upheaval_first = (
        Policy.QUOTAS,
        Policy.BLOCK_TYPES,
        Policy.NEW_SCHEDULE_BLOCK_TYPES,
        Policy.NEW_SCHEDULE,
    )
    return [(policy.value, policy_name(policy)) for policy in least_upheaval_first]


class RunForm(forms.Form):
    policies = forms.MultipleChoiceField(
        label=_("Plans to compare with the current schedule"),
        help_text=_(
            "Quotas say how many ICU patients a specialty may operate on each day. ICU blocks say "
            "in which blocks it may do so. A new schedule moves blocks to other days."
        ),
        choices=_policies,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Choose at least one plan.")},
    )
    max_wait_days = bounded(
        "max_wait_days",
        _("Longest mean wait under quotas, in days"),
        _("The same for every specialty. A longer wait allows fewer places, and a lower peak."),
    )
    curve = forms.BooleanField(
        label=_("Also work out the curve of waiting against peak"), required=False, initial=True
    )
    name = forms.CharField(
        label=_("Name"),
        help_text=_("Optional. It helps you to find this run again."),
        max_length=100,
        required=False,
    )

    demand = forms.ChoiceField(
        label=_("Demand"),
        choices=[
            ("observed", _("Varies from week to week, as in the history")),
            ("steady", _("The same every week")),
        ],
        required=False,
    )
    holdout = bounded(
        "holdout",
        _("Weeks to hold out"),
        _("The history's last weeks are kept out of the planning, and test the quotas afterwards."),
    )
    weeks = bounded("weeks", _("Weeks to simulate"), _("More weeks give more exact figures."))
    seed = bounded("seed", _("Seed"), _("The same seed gives the same figures."))
    time_limit = bounded("time_limit", _("Time limit for each plan, in seconds"))
    solver = forms.ChoiceField(
        label=_("Solver"), choices=[("cbc", "CBC"), ("highs", "HiGHS")], required=False
    )

    EXPERT = ("demand", "holdout", "weeks", "seed", "time_limit", "solver")

    def __init__(self, data: Any = None, *, like: Options | None = None) -> None:
        super().__init__(data, initial=asdict(like or Options()))

    def expert_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.EXPERT]

    def needs_expert(self) -> bool:
        """Whether a field that is folded away by default is wrong, or not at its default."""
        plain = RunForm()
        return any(
            field.errors or _shown(field) != _shown(plain[field.name])
            for field in self.expert_fields()
        )

    def options(self) -> Options:
        chosen = {name: self.cleaned_data[name] for name in ("max_wait_days", *self.EXPERT)}
        return Options(
            policies=(Policy.CURRENT, *self.cleaned_data["policies"]),
            **{name: value for name, value in chosen.items() if value not in (None, "")},
        )
