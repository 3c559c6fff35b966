"""Every kind of limit as rows of a form. templates/runs/parts/limits.html shows them."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from mss_app.runs import limit_rows as rows
from quotas import Limits, PinnedBlock, PlaceLimit
from simulation.schedule import Schedule

MOST_ROWS = 200


ON_PLACES: dict[str, type[rows.LimitRow]] = {
    "free": rows.NoIcuPatients,
    "places": rows.PlacesRow,
    "total": rows.DailyTotal,
    "delay": rows.Delay,
}
ON_BLOCKS: dict[str, type[rows.LimitRow]] = {
    "pins": rows.Pin,
    "rooms": rows.Rooms,
    "blocks": rows.BlocksPerDay,
    "open": rows.RoomsPerDay,
    "moves": rows.Moves,
}
KINDS = ON_PLACES | ON_BLOCKS
"""By the prefix of their fields."""


class LimitForms:
    """Used like one form: bind it, ask `is_valid()`, then take `limits()`."""

    def __init__(
        self, schedule: Schedule, data: QueryDict | None = None, initial: Limits | None = None
    ) -> None:
        self.formsets = {
            prefix: _formset(kind)(
                None if data is None else _with_row_count(data, prefix),
                prefix=prefix,
                initial=None if data else kind.rows_of(initial or Limits()),
                form_kwargs={"schedule": schedule},
            )
            for prefix, kind in KINDS.items()
        }

    def is_valid(self) -> bool:
        return all([each.is_valid() for each in self.formsets.values()])  # noqa: C419

    def limits(self) -> Limits:
        pins: list[PinnedBlock] = [pin for row in self._rows("pins") for pin in row["blocks"]]
        closed = [PlaceLimit(r["specialty"], tuple(r["days"]), 0, 0) for r in self._rows("free")]
        places = [
            PlaceLimit(row["specialty"], tuple(row["days"]), row["minimum"] or 0, row["maximum"])
            for row in self._rows("places")
        ]
        rooms: dict[str, tuple[str, ...]] = {}
        for row in self._rows("rooms"):
            allowed = (*rooms.get(row["specialty"], ()), *row["rooms"])
            rooms[row["specialty"]] = tuple(dict.fromkeys(allowed))
        return Limits(
            pinned_blocks=tuple(pins),
            places=(*closed, *places),
            daily_icu_total=self._most_by_day("total"),
            rooms=rooms,
            max_moved_blocks=min((row["most"] for row in self._rows("moves")), default=None),
            max_blocks_per_day=self._most_by_specialty("blocks"),
            rooms_per_day=self._most_by_day("open"),
            max_delay_days=self._most_by_specialty("delay"),
        )

    def menu(self) -> Iterator[tuple[str, dict[str, StrOrPromise]]]:
        for heading, kinds in ((_("ICU places"), ON_PLACES), (_("Blocks and rooms"), ON_BLOCKS)):
            yield heading, {prefix: kind.title for prefix, kind in kinds.items()}

    def problems(self) -> Iterator[tuple[str, str]]:
        """For the error summary: the id of each field that is wrong, and what is wrong with it."""
        about = _("%(limit)s – %(problem)s")
        for prefix, formset in self.formsets.items():
            found = [("limits", str(error)) for error in formset.non_form_errors()]
            for row in formset:
                found += () if row["DELETE"].value() else field_problems(row)
            for target, problem in found:
                yield target, about % {"limit": KINDS[prefix].title, "problem": problem}

    def _rows(self, prefix: str) -> list[dict[str, Any]]:
        cleaned = (row.cleaned_data for row in self.formsets[prefix])
        return [row for row in cleaned if row and not row.get("DELETE")]

    def _loosest_first(self, prefix: str) -> list[dict[str, Any]]:
        """Where two rows limit the same thing, the tighter one comes last and stays."""
        return sorted(self._rows(prefix), key=lambda row: -row["most"])

    def _most_by_specialty(self, prefix: str) -> dict[str, float]:
        return {row["specialty"]: row["most"] for row in self._loosest_first(prefix)}

    def _most_by_day(self, prefix: str) -> dict[int, int]:
        return {day: row["most"] for row in self._loosest_first(prefix) for day in row["days"]}


def field_problems(form: forms.BaseForm) -> Iterator[tuple[str, str]]:
    for field in form:
        for error in field.errors:
            yield field.id_for_label or field.auto_id, f"{field.label}: {error}"


def _formset(row: type[rows.LimitRow]) -> type[forms.BaseFormSet[Any]]:
    return forms.formset_factory(
        row, extra=0, can_delete=True, max_num=MOST_ROWS, absolute_max=MOST_ROWS, validate_max=True
    )


def _with_row_count(data: QueryDict, prefix: str) -> QueryDict:
    """A kind that the request leaves out has no row. Without scripts, `add` asks for another."""
    data, total = data.copy(), f"{prefix}-TOTAL_FORMS"
    count = str(data.get(total, "0"))
    if data.get("add") == prefix and count.isdecimal() and len(count) < 4:
        count = str(int(count) + 1)
    data[total], data[f"{prefix}-INITIAL_FORMS"] = count, "0"
    return data
