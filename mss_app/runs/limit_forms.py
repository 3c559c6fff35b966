"""Every kind of limit as rows of a form. templates/runs/parts/limits.html shows them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from mss_app.runs import limit_rows as rows
from mss_app.runs.forms import bounded
from quotas import Limits, PinnedBlock, PlaceLimit
from simulation.schedule import Schedule

MOST_ROWS = 200


@dataclass(frozen=True)
class Kind:
    row: type[rows.LimitRow]
    title: StrOrPromise
    hint: StrOrPromise


KINDS = {
    "free": Kind(
        rows.NoIcuPatients,
        _("Days without ICU patients"),
        _("Days on which a specialty operates on no ICU patient."),
    ),
    "places": Kind(
        rows.PlacesRow,
        _("Minimum, maximum or fixed quota"),
        _("A specialty's ICU places on each chosen day. Enter the same number twice to fix them."),
    ),
    "total": Kind(
        rows.DailyTotal,
        _("Cap on the day's ICU total"),
        _("The most ICU places of all specialties together."),
    ),
    "pins": Kind(
        rows.Pin,
        _("Pinned blocks"),
        _("A pinned block never moves. You can fix its type too."),
    ),
    "rooms": Kind(
        rows.Rooms,
        _("Rooms that a specialty may use"),
        _("A new schedule gives the specialty no other room."),
    ),
    "blocks": Kind(
        rows.BlocksPerDay,
        _("A specialty's blocks on one day"),
        _("Without this, a new schedule never gives it more than on its fullest day today."),
    ),
    "open": Kind(
        rows.RoomsPerDay,
        _("Rooms open on a day"),
        _("Without this, a new schedule uses no more rooms on a day than today."),
    ),
}


class MovesForm(forms.Form):
    max_moved_blocks = bounded(
        "max_moved_blocks",
        _("Most blocks that a new schedule may move"),
        _("Leave this empty for no limit."),
    )


class LimitForms:
    """Used like one form: bind it, ask `is_valid()`, then take `limits()`."""

    def __init__(
        self, schedule: Schedule, data: QueryDict | None = None, initial: Limits | None = None
    ) -> None:
        limits = initial or Limits()
        self.moves = MovesForm(data, initial={"max_moved_blocks": limits.max_moved_blocks})
        self.formsets = {
            prefix: _formset(kind.row)(
                # A request that leaves a kind out has no limit of that kind.
                data if data is None or f"{prefix}-TOTAL_FORMS" in data else _no_rows(prefix),
                prefix=prefix,
                initial=None if data else kind.row.rows_of(limits),
                form_kwargs={"schedule": schedule},
            )
            for prefix, kind in KINDS.items()
        }

    def is_valid(self) -> bool:
        return all([self.moves.is_valid(), *(each.is_valid() for each in self.formsets.values())])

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
            max_moved_blocks=self.moves.cleaned_data["max_moved_blocks"],
            max_blocks_per_day={
                row["specialty"]: row["most"] for row in self._loosest_first("blocks")
            },
            rooms_per_day=self._most_by_day("open"),
        )

    def groups(self) -> Iterator[tuple[Kind, forms.BaseFormSet[Any], bool]]:
        """Each kind with its rows, and whether any of them is filled in."""
        for prefix, formset in self.formsets.items():
            typed = formset.is_bound and any(row.has_changed() for row in formset)
            yield KINDS[prefix], formset, bool(typed or formset.initial_form_count())

    def in_use(self) -> bool:
        moves = self.moves["max_moved_blocks"].value()
        return moves not in (None, "") or any(used for _kind, _rows, used in self.groups())

    def problems(self) -> Iterator[tuple[str, str]]:
        """For the error summary: the id of each field that is wrong, and what is wrong with it."""
        yield from field_problems(self.moves)
        for kind, formset, _used in self.groups():
            for error in formset.non_form_errors() if formset.is_bound else ():
                yield f"limits-{formset.prefix}", f"{kind.title}: {error}"
            for row in formset:
                if not row["DELETE"].value():
                    for target, problem in field_problems(row):
                        yield (
                            target,
                            gettext("%(limit)s – %(problem)s")
                            % {
                                "limit": kind.title,
                                "problem": problem,
                            },
                        )

    def _rows(self, prefix: str) -> list[dict[str, Any]]:
        cleaned = (row.cleaned_data for row in self.formsets[prefix])
        return [row for row in cleaned if row and not row.get("DELETE")]

    def _loosest_first(self, prefix: str) -> list[dict[str, Any]]:
        """Where two rows limit the same thing, the tighter one comes last and stays."""
        return sorted(self._rows(prefix), key=lambda row: -row["most"])

    def _most_by_day(self, prefix: str) -> dict[int, int]:
        return {day: row["most"] for row in self._loosest_first(prefix) for day in row["days"]}


def field_problems(form: forms.BaseForm) -> Iterator[tuple[str, str]]:
    for field in form:
        for error in field.errors:
            yield field.id_for_label or field.auto_id, f"{field.label}: {error}"


def _formset(row: type[rows.LimitRow]) -> type[forms.BaseFormSet[Any]]:
    return forms.formset_factory(
        row, can_delete=True, max_num=MOST_ROWS, absolute_max=MOST_ROWS, validate_max=True
    )


def _no_rows(prefix: str) -> dict[str, str]:
    return {f"{prefix}-TOTAL_FORMS": "1", f"{prefix}-INITIAL_FORMS": "0"}
