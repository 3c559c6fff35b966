"""The director's brief and the chiefs' pages, for a draft or a published plan."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from mss_app.accounts.access import PageRequest, any_role, managers_only
from mss_app.plans.content import Directory
from mss_app.plans.drafts import proposal_of_draft
from mss_app.plans.fit import Fit
from mss_app.plans.mending import proposal_as_it_stands
from mss_app.plans.models import Draft, PublishedPlan
from mss_app.plans.presentation.sheet import colours, kind_of
from mss_app.plans.proposals import Proposal
from mss_app.plans.scoring import CannotScore, Scorer
from mss_app.refusals import translate
from mss_app.runs.changes import changed_inputs
from mss_app.runs.negotiated import appraise

Paper = Callable[..., HttpResponse]


@managers_only
def of_draft(request: PageRequest, pk: int, paper: Paper) -> HttpResponse:
    draft = get_object_or_404(Draft, pk=pk)
    source = _("The draft “%(name)s”") % {"name": draft.name}
    return _show(
        request, paper, proposal_of_draft(draft), source, reverse("plans:draft", args=[pk])
    )


@any_role
def of_version(request: PageRequest, version: int, paper: Paper) -> HttpResponse:
    plan = get_object_or_404(PublishedPlan, version=version)
    proposal = proposal_as_it_stands(Fit(plan, Directory.load()))
    source = _("Version %(version)d") % {"version": version}
    return _show(request, paper, proposal, source, reverse("plans:version", args=[version]))


def _show(
    request: PageRequest, paper: Paper, proposal: Proposal, source: str, back: str
) -> HttpResponse:
    directory, content, run = Directory.load(), proposal.content, proposal.run
    try:
        scorer = Scorer.of(proposal, directory)
    except CannotScore as error:
        messages.error(request, translate(error.message))
        return redirect(back)
    is_the_runs = run and scorer.kept and not (changed_inputs(run) or proposal.premises.volumes)
    appraisal = appraise(
        kind_of(content),
        scorer.hospital,
        scorer.places(content),
        scorer.options_for(content),
        limits=scorer.limits,
        plan=scorer.score(content),
        today=scorer.baseline(),
        schedule=scorer.schedule(content),
        run_result=run.result if run and is_the_runs else None,
    )
    return paper(request, appraisal, colours(directory), source=source, back=back)
