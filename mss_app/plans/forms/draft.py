"""The form of the draft editor."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from mss_app.hospital.forms.numbers import number_field
from mss_app.hospital.grid import GridBlock, Layout, LayoutField
from mss_app.hospital.models import NAME_LENGTH, Unit
from mss_app.plans.content import Directory, PlanBlock, PlanContent, Quotas
from mss_app.plans.from_runs import options_of
from mss_app.plans.models import Draft
from mss_app.plans.pins import Pins
from mss_app.plans.premises import LIMITS, Premises
from mss_app.plans.standby import Standby
from mss_app.plans.stored_hospital import hospital_if_any, maxima
from mss_app.refusals import translate
from quotas import Policy
from quotas.values import BOUNDS
from simulation.schedule import MOST_PLACES, Part, day_name

BY_QUOTA, WITH_STANDBY, BY_BLOCK = "quotas", "standby", "blocks"
PER_CENT = ("max_list_change", "max_short_notice", "short_notice_chance")
RULE = ("notice", "short_notice_chance")
USUAL_LEVEL = 0.8
"""Of the beds, for a table that gets standby places by hand."""


def _number(name: str, label: StrOrPromise, **options: Any) -> forms.Field:
    bounds = BOUNDS[name]
    if name in PER_CENT:
        bounds = replace(bounds, most=100 * bounds.most)
    return number_field(bounds, label=label, required=False, **options)


class DraftForm(forms.Form):
    """Whatever is valid so far is in `content`, `pins` and `premises`, for the page to show."""

    revision = forms.IntegerField(min_value=0, max_value=2**31 - 1, widget=forms.HiddenInput)
    # The other person's revision, which the user has been shown and may replace on purpose.
    overwrites = forms.IntegerField(required=False, widget=forms.HiddenInput)
    basis = forms.ChoiceField(
        label=_("ICU places are set by"),
        choices=[
            (BY_QUOTA, _("a quota for each day")),
            (WITH_STANDBY, _("guaranteed places, and standby places when there is room")),
            (BY_BLOCK, _("the type of each block")),
        ],
        required=False,
        widget=forms.RadioSelect(attrs={"data-submit-on-change": True}),
    )
    layout = LayoutField(required=False)
    max_delay_days = _number("max_delay_days", _("Longest mean delay of a specialty, in days"))
    max_list_change = _number("max_list_change", _("Largest change of a theatre list, per cent"))
    max_short_notice = _number("max_short_notice", _("Most patients at short notice, per cent"))
    max_wait_days = _number(
        "max_wait_days",
        _("Longest mean wait for the next cycle, in days"),
        help_text=_("Each specialty gets the fewest places that keep its wait within this limit."),
    )
    notice = _number("notice", _("Working days of notice"))
    short_notice_chance = _number(
        "short_notice_chance",
        _("Patients who can come at short notice, per cent"),
        help_text=_("An assumption, which monitoring later checks."),
    )
    stay_close = forms.BooleanField(
        label=_("Stay close to this draft"),
        help_text=_("A quota then changes only if a limit forces it, or if that gains much."),
        required=False,
    )
    move_blocks = forms.BooleanField(label=_("Blocks that are not pinned may move"), required=False)
    keep_limits = forms.BooleanField(label=_("Keep the other limits of the run"), required=False)

    def __init__(self, data: Any, draft: Draft, content: PlanContent, directory: Directory) -> None:
        self.content, self.pins, self.directory = content, Pins.from_json(draft.pins), directory
        self.premises, self.options = Premises.from_json(draft.premises), options_of(draft.run)
        self.invalid: dict[str, str] = {}
        self.icus = {pk: icu for pk, icu in directory.icus.items() if not icu.retired}
        self.standby = content.standby or self._usual_standby()
        basis = (
            BY_BLOCK if content.follows_blocks else WITH_STANDBY if content.standby else BY_QUOTA
        )
        numbers = self._numbers()
        initial = {
            "revision": draft.revision,
            "basis": basis,
            "keep_limits": True,
            "stay_close": True,
        }
        # A field that the page did not show keeps its value, for when it comes into sight.
        if data is not None:
            data = data.copy()
            for name, value in numbers.items():
                data.setdefault(name, f"{value:g}")
        super().__init__(data, initial=initial | numbers)
        for pk, icu in self.icus.items():
            label = gettext("Level of %(icu)s") % {"icu": icu.name}
            self.fields[f"level-{pk}"] = _number("level", label)
        if not (content.standby or any(icu.beds for icu in self.icus.values())):
            choice: Any = self.fields["basis"]
            choice.choices = [each for each in choice.choices if each[0] != WITH_STANDBY]

    def levels(self) -> list[tuple[forms.BoundField, Unit]]:
        return [(self[f"level-{pk}"], icu) for pk, icu in self.icus.items()]

    def clean(self) -> None:
        self._read_layout(self.cleaned_data.get("layout"))
        most = maxima(hospital_if_any(), self.directory)
        # After a switch from block types, the quotas start as the places of the ICU blocks.
        shows_quotas = any(name.startswith("quota-") for name in self.data)
        quotas = self._read_quotas() if shows_quotas else self._places_of_blocks(most)
        self.content = replace(self._on_chosen_basis(), quotas=quotas).sized(most)
        self.premises = self.premises.with_limits(self._typed(LIMITS), self.options)
        cells = (re.fullmatch(r"(\d{1,18})-(\d\d?)", key) for key in self.data.getlist("pins"))  # type: ignore[attr-defined]
        pinned = frozenset((int(cell[1]), int(cell[2])) for cell in cells if cell)
        self.pins = replace(self.pins, quotas=pinned)

    def _usual_standby(self) -> Standby:
        levels = {pk: float(round(USUAL_LEVEL * (icu.beds or 0))) for pk, icu in self.icus.items()}
        return Standby(levels, self.options.notice, self.options.short_notice_chance)

    def _numbers(self) -> dict[str, float]:
        """As the fields show them."""
        options = self.premises.applied_to(self.options)
        numbers = {name: getattr(options, name) for name in LIMITS}
        numbers |= {name: getattr(self.standby, name) for name in RULE}
        numbers |= {f"level-{pk}": self.standby.levels.get(pk, 0) for pk in self.icus}
        return {n: round(100 * v, 6) if n in PER_CENT else v for n, v in numbers.items()}

    def _typed(self, names: Iterable[str]) -> dict[str, Any]:
        typed = {n: v for n in names if (v := self.cleaned_data.get(n)) is not None}
        return {n: round(v / 100, 8) if n in PER_CENT else v for n, v in typed.items()}

    def _on_chosen_basis(self) -> PlanContent:
        content = self.content
        basis = self.cleaned_data.get("basis") or self.initial["basis"]
        if basis == WITH_STANDBY:
            typed = self._typed(f"level-{pk}" for pk in self.icus)
            known = self.standby.levels
            levels = {pk: typed.get(f"level-{pk}", known.get(pk, 0)) for pk in self.icus}
            levels = {pk: level for pk, level in levels.items() if level or pk in known}
            return content.with_standby(replace(self.standby, levels=levels, **self._typed(RULE)))
        if basis == BY_QUOTA:
            return content.with_standby(None)
        if content.blocks and not content.follows_blocks:
            return replace(content, policy=Policy.BLOCK_TYPES, standby=None)
        return content

    def layout_shown(self) -> Layout:
        blocks = (
            GridBlock(b.room, b.day, b.specialty, Part(b.part), b.icu, b.slot in self.pins.blocks)
            for b in self.content.blocks
        )
        return Layout(tuple(blocks), self.content.weeks)

    def _read_layout(self, layout: Layout | None) -> None:
        if layout is None:
            return
        rooms, specialties = self.directory.rooms, self.directory.specialties
        known = all(b.room in rooms and b.specialty in specialties for b in layout.blocks)
        if not known or layout.weeks != self.content.weeks:
            self.add_error(None, gettext("These blocks do not fit the draft. Load the page again."))
            return
        # Without a history, nothing else knows how many places a block has.
        places = {(b.specialty, b.part): b.places for b in self.content.blocks}
        blocks = (
            PlanBlock(
                b.room,
                b.day,
                b.part.value,
                b.specialty,
                b.icu,
                places.get((b.specialty, b.part), 0),
            )
            for b in layout.blocks
        )
        self.content = replace(self.content, blocks=tuple(sorted(blocks)))
        pinned = frozenset((b.room, b.day, b.part.value) for b in layout.blocks if b.pinned)
        self.pins = replace(self.pins, blocks=pinned)

    def _places_of_blocks(self, most: dict[int, int]) -> Quotas:
        return replace(self.content, policy=Policy.BLOCK_TYPES).sized(most).quotas

    def _read_quotas(self) -> Quotas:
        return {
            pk: [self._read_quota(pk, day) for day in range(self.content.days)]
            for pk in self.directory.active
        }

    def _read_quota(self, specialty: int, day: int) -> int:
        name = f"quota-{specialty}-{day}"
        typed = self.data.get(name, "").strip() or "0"
        if re.fullmatch("[0-9]{1,9}", typed) and int(typed) <= MOST_PLACES:
            return int(typed)
        self.invalid[name] = typed.replace("\0", "")
        problem = gettext("%(specialty)s, %(day)s: enter a whole number from 0 to %(most)d.") % {
            "specialty": self.directory.specialties[specialty].name,
            "day": translate(day_name(day, self.content.weeks)),
            "most": MOST_PLACES,
        }
        self.add_error(None, problem)
        return 0


class RenameForm(forms.Form):
    name = forms.CharField(label=_("Name of the draft"), max_length=NAME_LENGTH)
