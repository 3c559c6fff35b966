"""The choices of a run. Whatever is left empty keeps its default."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from mss_app.pages.forms import DecimalField
from mss_app.runs.options import usual_options
from mss_app.runs.presentation.words import policy_gist, policy_name
from quotas import Options, Policy
from quotas.plan import USUAL_POLICIES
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


def _percent(name: str, label: StrOrPromise, hint: StrOrPromise) -> forms.Field:
    most = 100 * BOUNDS[name].most
    return DecimalField(label=label, help_text=hint, required=False, min_value=0, max_value=most)


def _shown(field: forms.BoundField) -> object:
    return field.field.widget.format_value(field.value())


def _policies() -> list[tuple[str, str]]:
    least_upheaval_first = (
        Policy.STANDBY,
        Policy.QUOTAS,
        Policy.BLOCK_TYPES,
        Policy.NEW_SCHEDULE_BLOCK_TYPES,
        Policy.NEW_SCHEDULE,
    )
    label = "<span>{} <small>{}</small></span>"
    return [
        (p.value, format_html(label, policy_name(p), policy_gist(p))) for p in least_upheaval_first
    ]


class RunForm(forms.Form):
    policies = forms.MultipleChoiceField(
        label=_("Plans to compare with the current schedule"),
        choices=_policies,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Choose at least one plan.")},
    )
    name = forms.CharField(
        label=_("Name"),
        help_text=_("Optional. It helps you to find this run again."),
        max_length=100,
        required=False,
    )

    # The limits that always hold. Each hint is a sentence that the field stands in.
    max_delay_days = bounded(
        "max_delay_days",
        _("Longest mean delay, in days"),
        _("Each specialty's ICU patients are delayed by at most %(field)s days on average"),
    )
    max_short_notice = _percent(
        "max_short_notice",
        _("Most patients at short notice, per cent"),
        _("With standby places, at most %(field)s per cent of ICU patients come at short notice"),
    )
    max_list_change = _percent(
        "max_list_change",
        _("Largest change of a theatre list, per cent"),
        _("Under quotas, a day's theatre list stays within %(field)s per cent of its usual size"),
    )

    max_wait_days = bounded(
        "max_wait_days",
        _("Longest mean wait for the next cycle, in days"),
        _(
            "Quotas without standby places get the fewest places that keep to this. It limits "
            "each specialty's mean; single patients may wait longer."
        ),
    )
    short_notice_chance = _percent(
        "short_notice_chance",
        _("Patients who can come at short notice, per cent"),
        _("Of those who wait for an ICU place. The default is an assumption."),
    )
    curve = forms.BooleanField(
        label=_("Also study what a longer delay would buy"), required=False, initial=True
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
    effort = bounded(
        "effort", _("Effort of the searches"), _("With 2, they work twice as long as usual.")
    )
    time_limit = bounded("time_limit", _("Time limit for each plan, in seconds"))
    solver = forms.ChoiceField(
        label=_("Solver"), choices=[("cbc", "CBC"), ("highs", "HiGHS")], required=False
    )

    STANDING = ("max_delay_days", "max_short_notice", "max_list_change")
    EXPERT = (
        *("max_wait_days", "short_notice_chance", "demand", "holdout"),
        *("weeks", "seed", "effort", "time_limit", "solver"),
    )
    SHARES = ("max_short_notice", "max_list_change", "short_notice_chance")

    def __init__(
        self, data: Any = None, *, like: Options | None = None, standby: bool = False
    ) -> None:
        """`standby` says whether that plan is ticked where it would be added by itself."""
        options = like or Options()
        initial = asdict(options)
        initial |= {name: round(100 * initial[name], 6) for name in self.SHARES}
        if standby and options.add_standby and options.policies == USUAL_POLICIES:
            initial["policies"] = tuple(Policy)
        super().__init__(data, initial=initial)
        for name in self.STANDING:
            self.fields[name].widget.attrs["aria-label"] = self.fields[name].label

    def standing_limits(self) -> Iterator[tuple[str, forms.BoundField, str]]:
        """Each field, between the words before and after it."""
        for name in self.STANDING:
            before, _field, after = str(self.fields[name].help_text).partition("%(field)s")
            yield before, self[name], after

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
        chosen = {name: self.cleaned_data[name] for name in (*self.STANDING, *self.EXPERT)}
        given = {name: value for name, value in chosen.items() if value not in (None, "")}
        given |= {name: given[name] / 100 for name in self.SHARES if name in given}
        policies = (Policy.CURRENT, *self.cleaned_data["policies"])
        return replace(usual_options(), policies=policies, add_standby=False, **given)
