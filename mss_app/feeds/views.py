"""The feed's page. It holds no case number, so IT can watch it with a viewer's login."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib import messages
from django.db.models import Max, Q, Sum
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django.views.decorators.http import require_POST, require_safe
from django_stubs_ext import StrOrPromise

from mss_app.accounts.access import PageRequest, any_role, managers_only
from mss_app.feeds.condition import condition
from mss_app.feeds.hl7.faults import Fault
from mss_app.feeds.mapping import REDERIVE, choice_of, choices, map_codes
from mss_app.feeds.models import Code, Tally
from mss_app.feeds.tallies import Outcome, Rejection
from mss_app.hospital import clock
from mss_app.jobs.models import ACTIVE, Job
from mss_app.refusals import Refusal, translate

RECENT_DAYS = 30
OUTCOMES: dict[str, StrOrPromise] = {
    Outcome.STORED: _("Movements stored"),
    Outcome.REPEATED: _("Repeats"),
    Outcome.IRRELEVANT: _("Of no concern here"),
}
ERRORS: dict[str, StrOrPromise] = {
    Fault.NOT_HL7: _("Not an HL7 message"),
    Fault.TOO_LARGE: _("Larger than 1 MB"),
    Fault.SEVERAL: _("Several messages in one frame"),
    Fault.NO_VISIT: _("No PV1 segment"),
    Fault.NO_CASE: _("An ICU patient without a case number"),
    Fault.BAD_CASE: _("A case number that cannot be stored"),
    Fault.BAD_TIME: _("A time that cannot be read"),
    Fault.DATABASE: _("The database did not answer"),
    Fault.CRASH: _("An error in the program, which is in the log"),
    Rejection.SENDER: _("Connection refused: the sender is not in HL7_SENDERS"),
    Rejection.TOO_MANY: _("Connection refused: too many are open"),
    Rejection.TLS: _("Connection refused: TLS failed"),
}
TOPICS = {
    Code.Topic.WARD: (
        pgettext_lazy("ICUs too", "Wards"),
        _(
            "From PV1-3. A ward that is not mapped counts as no ICU. For theatres and imaging, "
            "say that the patient keeps their bed."
        ),
    ),
    Code.Topic.SPECIALTY: (
        _("Specialties"),
        _("From PV1-10. They tell surgical from medical patients, which sharpens the forecast."),
    ),
    Code.Topic.URGENCY: (
        _("Urgency"),
        _("From PV1-4. It tells planned patients from emergencies."),
    ),
}


@dataclass(frozen=True)
class Counted:
    label: StrOrPromise
    today: int = 0
    recent: int = 0
    last_at: datetime | None = None


@any_role
@require_safe
def status(request: PageRequest) -> HttpResponse:
    context: dict[str, object] = {
        "feed": condition(),
        "silent_minutes": settings.HL7_SILENT_MINUTES,
    }
    counts = _counts()
    context["outcomes"] = [Counted(label, *counts.get(key, ())) for key, label in OUTCOMES.items()]
    context["errors"] = [Counted(ERRORS[key], *counts[key]) for key in ERRORS if key in counts]
    if request.htmx:
        return render(request, "feeds/condition.html", context)
    context["topics"] = [each for each in map(_topic, TOPICS) if each["unmapped"] or each["mapped"]]
    context["correcting"] = Job.objects.filter(kind=REDERIVE, status__in=ACTIVE).exists()
    return render(request, "feeds/status.html", context)


@managers_only
@require_POST
def save_codes(request: PageRequest) -> HttpResponse:
    """Only what this user changed is saved, so a stale page undoes nobody else's mapping."""
    chosen = {
        pk: request.POST[f"code-{pk}"]
        for pk in Code.objects.values_list("pk", flat=True)
        if request.POST.get(f"code-{pk}") not in (None, request.POST.get(f"shown-{pk}"))
    }
    try:
        map_codes(chosen, by=request.actor)
    except Refusal as refusal:
        messages.error(request, translate(refusal.message))
    else:
        messages.success(request, _("The codes are saved."))
    return redirect("feeds:status")


def _counts() -> dict[str, tuple[int, int, datetime]]:
    today = clock.today()
    recent = Tally.objects.filter(day__gt=today - timedelta(days=RECENT_DAYS)).values_list("what")
    sums = recent.annotate(
        today=Sum("count", filter=Q(day=today), default=0), recent=Sum("count"), last=Max("last_at")
    )
    return {what: (own, total, last) for what, own, total, last in sums}


def _topic(topic: Code.Topic) -> dict[str, object]:
    offered = {
        value: label if isinstance(label, str) else translate(label)
        for value, label in choices(topic).items()
    }
    rows = []
    for code in Code.objects.filter(topic=topic).select_related("icu", "specialty"):
        chosen = choice_of(code)
        retired = {} if chosen in offered else {chosen: str(code.icu or code.specialty)}
        rows.append({"code": code, "chosen": chosen, "choices": offered | retired})
    return {
        "title": TOPICS[topic][0],
        "hint": TOPICS[topic][1],
        "unmapped": [row for row in rows if not row["chosen"]],
        "mapped": [row for row in rows if row["chosen"]],
    }
