"""What the real history would have looked like under the quotas."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from mss_app.runs.presentation.comparison import change_cell
from mss_app.runs.presentation.parts import Cell, Exhibit, Table, row
from mss_app.runs.presentation.words import days, listed, number, percent
from quotas.result import PolicyResult


def replay_exhibit(plan: PolicyResult) -> Exhibit | None:
    if not (past := plan.get("replay")):
        return None
    figures: list[tuple[str, str | Cell]] = [
        (_("ICU staff needed at the week's peak"), change_cell(past["change"])),
        (_("Elective ICU patients"), number(past["patients"])),
        (_("Moved to a later day"), number(past["moved"])),
        (_("Still waiting when the history ends"), number(past["pushed_past_end"])),
        (_("Mean delay, moved or not"), days(past["mean_delay"])),
        (_("Nine in ten are delayed at most"), days(past["p90_delay"])),
    ]
    title = _("Replay of the real history")
    table = Table(title, [_("Figure"), _("Value")], [row(name, [value]) for name, value in figures])
    return Exhibit(title, [table], sentences=list(_sentences(plan)))


def _sentences(plan: PolicyResult) -> Iterator[str]:
    past = plan["replay"]
    if (change := past["change"]) is not None:
        lower = _("With these quotas the real ICU peak would have been %(change)s lower.")
        higher = _("With these quotas the real ICU peak would have been %(change)s higher.")
        yield (higher if change > 0 else lower) % {"change": percent(abs(change))}
    yield _("On average, ICU patients would have been operated on %(delay)s later.") % {
        "delay": days(past["mean_delay"])
    }
    if "daily" in plan:
        yield _(
            "The replay knows neither the pool nor a limit on beds, so its delay differs from "
            "the simulated one."
        )
    held_out = ngettext(
        "This is a fair test: the quotas were made without the %(weeks)d week replayed.",
        "This is a fair test: the quotas were made without the %(weeks)d weeks replayed.",
        past["weeks"],
    )
    in_sample = ngettext(
        "The quotas were made from this very %(weeks)d week, so other weeks may gain less.",
        "The quotas were made from these very %(weeks)d weeks, so other weeks may gain less.",
        past["weeks"],
    )
    yield (held_out if past["sample"] == "hold-out" else in_sample) % {"weeks": past["weeks"]}
    if past["pushed_past_end"]:
        yield _(
            "Patients who would have waited beyond the end of the history are missing from the "
            "peak, which makes it look better."
        )
    if names := past["without_places"]:
        yield _(
            "The patients of %(specialties)s kept their dates, because they have no place at all."
        ) % {"specialties": listed(names)}
