"""A schedule that is proposed from the stored history, opened in the grid."""

from collections import defaultdict
from datetime import timedelta

from django.contrib import messages
from django.db.models import Max
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from django.views.decorators.http import require_safe

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.history.cases import load_cases
from mss_app.history.models import Case
from mss_app.hospital.models import Block, Setup
from mss_app.hospital.views.schedule import render_grid
from mss_app.reading import propose_schedule
from mss_app.refusals import translate
from simulation.messages import InputError

_RECENT = timedelta(days=2 * 365)


@managers_only
@require_safe
def proposal(request: PageRequest) -> HttpResponse:
    last = Case.objects.aggregate(last=Max("surgery_date"))["last"]
    try:
        proposed = propose_schedule(
            load_cases(last and last - _RECENT),
            week_one=Setup.load().week_one,
            room=pgettext("before a room's number", "OR"),
        )
    except InputError as error:
        messages.warning(request, translate(error.message))
        return redirect("hospital:schedule")
    notes = defaultdict(list)
    for block, evidence in proposed.evidence.items():
        notes[block.room, block.day].append(translate(evidence.in_words()))
    first, *doubts = map(translate, proposed.notes)
    advice = _("Each cell says how often the block was used. Correct what is wrong, then save.")
    messages.info(request, f"{first} {advice}")
    if Block.objects.exists():
        doubts.append(_("It will replace the present schedule."))
    for doubt in doubts:
        messages.warning(request, doubt)
    return render_grid(
        request,
        proposed.schedule,
        {place: " / ".join(texts) for place, texts in notes.items()},
        proposed.week_one if proposed.schedule.weeks > 1 else None,
    )
