from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.jobs import queue
from mss_app.jobs.models import Job


@managers_only
@require_safe
def progress(request: PageRequest, pk: int) -> HttpResponse:
    """The live part of jobs/progress.html. When the job has ended, its page loads afresh."""
    job = Job.objects.defer("payload", "result").filter(pk=pk).first()
    if job is None or not job.is_active:
        return HttpResponseClientRefresh()
    return render(request, "jobs/state.html", {"job": job})


@managers_only
@require_POST
def cancel(request: PageRequest, pk: int) -> HttpResponse:
    queue.cancel(get_object_or_404(Job, pk=pk, parent=None), by=request.actor)
    back = request.POST.get("next", "")
    ours = back.startswith("/") and back.isprintable()
    return redirect(back if ours and url_has_allowed_host_and_scheme(back, None) else "home")
