"""What each role sees first."""

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from mss_app.accounts.access import PageRequest, any_role
from mss_app.accounts.models import Role
from mss_app.bookings.presentation.attention import needs_attention
from mss_app.home.first_steps import first_steps, left_to_set_up, next_step
from mss_app.home.plan_state import plan_states
from mss_app.home.tomorrow import tomorrow
from mss_app.hospital.clock import today
from mss_app.jobs import status
from mss_app.plans.models import PublishedPlan
from mss_app.refusals import translate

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
    problems = [translate(problem) for problem in status.problems()]
    if not PublishedPlan.objects.exists():
        steps = first_steps()
        context = {"steps": steps, "current": next_step(steps), "problems": problems}
        return render(request, "home/first_steps.html", context)
    day = today()
    return render(
        request,
        "home/home.html",
        {
            "today": day,
            "problems": problems,
            "tomorrow": tomorrow(day),
            "decisions": needs_attention(),
            "plans": plan_states(day),
            "to_set_up": list(left_to_set_up()),
        },
    )
