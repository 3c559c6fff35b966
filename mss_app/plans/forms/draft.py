"""The form of the draft editor."""

import re
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from mss_app.hospital.grid import GridBlock, Layout, LayoutField
from mss_app.hospital.models import NAME_LENGTH
from mss_app.pages.forms import DecimalField
from mss_app.plans.content import Directory, PlanBlock, PlanContent, Quotas
from mss_app.plans.models import Draft
from mss_app.plans.pins import Pins
from mss_app.plans.stored_hospital import hospital_if_any, maxima
from mss_app.refusals import translate
from quotas import Policy
from quotas.values import BOUNDS
from simulation.schedule import MOST_PLACES, Part, day_name

BY_QUOTA, BY_BLOCK = "quotas", "blocks"


class DraftForm(forms.Form):
    """Whatever is valid so far is in `content` and `pins`, so that the page can show it again."""

    revision = forms.IntegerField(min_value=0, max_value=2**31 - 1, widget=forms.HiddenInput)
    # The other person's revision, which the user has been shown and may replace on purpose.
    overwrites = forms.IntegerField(required=False, widget=forms.HiddenInput)
    basis = forms.ChoiceField(
        label=_("ICU places are set by"),
        choices=[(BY_QUOTA, _("a quota for each day")), (BY_BLOCK, _("the type of each block"))],
        required=False,
        widget=forms.RadioSelect(attrs={"data-submit-on-change": True}),
    )
    layout = LayoutField(required=False)
    max_wait_days = DecimalField(
        label=_("Longest mean wait, in days"),
        help_text=_("Each specialty gets the fewest places that keep its wait within this limit."),
        min_value=BOUNDS["max_wait_days"].least,
        max_value=BOUNDS["max_wait_days"].most,
        required=False,
    )
    move_blocks = forms.BooleanField(label=_("Blocks that are not pinned may move"), required=False)
    keep_limits = forms.BooleanField(
        label=_("Keep the limits that the comparison was run with"), required=False
    )

    def __init__(self, data: Any, draft: Draft, content: PlanContent, directory: Directory) -> None:
        initial = {
            "revision": draft.revision,
            "basis": BY_BLOCK if content.follows_blocks else BY_QUOTA,
            "max_wait_days": draft.max_wait_days,
            "keep_limits": True,
        }
        super().__init__(data, initial=initial)
        self.content, self.pins, self.directory = content, Pins.from_json(draft.pins), directory
        self.invalid: dict[str, str] = {}

    def clean(self) -> None:
        self._read_layout(self.cleaned_data.get("layout"))
        most = maxima(hospital_if_any(), self.directory)
        basis, policy = self.cleaned_data.get("basis"), self.content.policy
        if basis == BY_QUOTA:
            policy = Policy.QUOTAS
        elif basis == BY_BLOCK and policy == Policy.QUOTAS and self.content.blocks:
            policy = Policy.BLOCK_TYPES
        # After a switch from block types, the quotas start as the places of the ICU blocks.
        shows_quotas = any(name.startswith("quota-") for name in self.data)
        quotas = self._read_quotas() if shows_quotas else self._places_of_blocks(most)
        self.content = replace(self.content, policy=policy, quotas=quotas).sized(most)
        cells = (re.fullmatch(r"(\d{1,18})-(\d\d?)", key) for key in self.data.getlist("pins"))  # type: ignore[attr-defined]
        pinned = frozenset((int(cell[1]), int(cell[2])) for cell in cells if cell)
        self.pins = replace(self.pins, quotas=pinned)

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
