from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.hospital.models import Setup, Specialty
from mss_app.pages.forms import refusals_into
from mss_app.plans.agreed import MAX_FILE_MEGABYTES, draft_of_file, draft_to_fill_in
from mss_app.plans.forms.agreed import TypedQuotasForm, UploadedQuotasForm
from mss_app.plans.models import Draft
from mss_app.reading import File
from mss_app.refusals import Refusal
from mss_app.runs.presentation.parts import weekday
from simulation.messages import Message


@managers_only
def agreed(request: PageRequest) -> HttpResponse:
    known = list(Specialty.objects.filter(retired=False))
    typed = TypedQuotasForm(initial={"weeks": Setup.load().cycle_weeks})
    uploaded = UploadedQuotasForm(initial={"add_specialties": not known})
    if request.POST.get("way") == "upload":
        uploaded = UploadedQuotasForm(request.POST, request.FILES)
        if uploaded.is_valid():
            with refusals_into(uploaded):
                draft = _upload(request, uploaded)
                messages.success(
                    request, _("This is how the file was read. Check it, then publish.")
                )
                return redirect("plans:draft", draft.pk)
    elif request.method == "POST":
        typed = TypedQuotasForm(request.POST)
        if typed.is_valid():
            with refusals_into(typed):
                weeks, names = typed.cleaned_data["weeks"], typed.cleaned_data["specialties"]
                draft = draft_to_fill_in(weeks, names.splitlines(), by=request.actor)
                messages.info(request, _("Enter the quotas, then publish."))
                return redirect("plans:draft", draft.pk)
    context = {
        "typed": typed,
        "uploaded": uploaded,
        "known": known,
        "weekdays": map(weekday, range(5)),
    }
    return render(request, "plans/agreed.html", context)


def _upload(request: PageRequest, form: UploadedQuotasForm) -> Draft:
    upload, add = form.cleaned_data["file"], form.cleaned_data["add_specialties"]
    if upload.size > MAX_FILE_MEGABYTES * 2**20:
        problem = Message(
            "This file has more than %(most)d MB, which is too much for a table of quotas.",
            most=MAX_FILE_MEGABYTES,
        )
        raise Refusal(problem, field="file")
    return draft_of_file(File(upload.name, upload.read()), add_specialties=add, by=request.actor)
