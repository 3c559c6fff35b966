"""What each role sees first."""

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from mss_app.accounts.access import PageRequest, any_role
from mss_app.accounts.models import Role
from mss_app.bookings.presentation.attention import Attention, needs_attention
from mss_app.bookings.presentation.week_table import week_table
from mss_app.home.first_steps import first_steps, left_to_set_up
from mss_app.hospital.clock import today
from mss_app.monitoring.drift import drifts
from mss_app.plans.in_force import terms
from mss_app.plans.models import PublishedPlan

FIRST_PAGES = {
    Role.COORDINATOR.value: "bookings:mine",
    Role.ICU.value: "bookings:priority",
    Role.VIEWER.value: "bookings:week",
}


@require_safe
@any_role
def home(request: PageRequest) -> HttpResponse:
    if route := FIRST_PAGES.get(request.user.role):
        return redirect(route)
    if not PublishedPlan.objects.exists():
        steps = first_steps()
        current = next(step for step in steps if not step.done)
        return render(request, "home/first_steps.html", {"steps": steps, "current": current})
    day = today()
    plans = [(term.status(day), term.plan) for term in terms(PublishedPlan.objects.defer("blocks"))]
    context = {
        "today": day,
        "table": week_table(request.actor),
        "attention": [*needs_attention(), *_drifts(), *left_to_set_up()],
        "plans": [each for each in reversed(plans) if each[0] in ("in_force", "upcoming")],
    }
    return render(request, "home/home.html", context)


def _drifts() -> list[Attention]:
    url = reverse("monitoring:overview")
    return [Attention(each.sentence, url, "warning") for each in drifts()]
