"""The audit log as a table, for a reviewer or the data protection officer."""

from collections import defaultdict

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from mss_app.accounts import audit, disclosure
from mss_app.accounts.actors import Actor
from mss_app.accounts.audit_log import changes_of
from mss_app.accounts.models import AuditEntry, Role, Sighting
from mss_app.refusals import Refusal, translate
from simulation.messages import Message

MOST_ROWS = 100_000


def export_rows(entries: QuerySet[AuditEntry], only_case: str, *, by: Actor) -> list[list[str]]:
    """An entry that showed several case numbers has a row for each, or for `only_case`."""
    by.require(Role.MANAGER)
    sightings = Sighting.objects.filter(entry__in=entries.order_by().values("pk"))
    if only_case:
        sightings = sightings.filter(case_id=only_case)
    if entries.count() + sightings.count() > MOST_ROWS:
        raise Refusal(
            Message("An export holds up to %(most)s rows. Narrow the dates.", most=MOST_ROWS)
        )
    seen = defaultdict(list)
    for entry_id, number in sightings.order_by("case_id").values_list("entry", "case_id"):
        seen[entry_id].append(number)
    rows = [[_("When"), _("Who"), _("Kind"), _("Area"), _("What"), _("Details"), _("Case number")]]
    for entry in entries.iterator():
        cells = _cells(entry)
        numbers = seen.get(entry.pk, [entry.case_id])
        rows += ([*cells, disclosure.case_number(number)] for number in numbers)
    message = Message("Exported the audit log")
    audit.record(by, audit.Area.ACCOUNTS, message, after={Message("Rows"): len(rows) - 1})
    return rows


def _cells(entry: AuditEntry) -> list[str]:
    details = (
        f"{each.label}: {f'{each.before} → ' if entry.before else ''}{each.after}"
        for each in changes_of(entry)
    )
    return [
        timezone.localtime(entry.at).isoformat(timespec="seconds"),
        entry.actor,
        entry.get_via_display(),
        entry.get_area_display(),
        translate(entry.message),
        "; ".join(details),
    ]
