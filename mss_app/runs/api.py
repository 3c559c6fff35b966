"""REST: start, follow and cancel runs."""

from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from drf_spectacular.utils import OpenApiResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from mss_app.accounts.models import Scope
from mss_app.api.endpoint import NOT_FOUND, Endpoint, operation, page_of
from mss_app.api.fields import PageQuery, Shape
from mss_app.api.problems import about
from mss_app.jobs.models import Job
from mss_app.jobs.queue import cancel
from mss_app.refusals import translate
from mss_app.runs.actions import start_run
from mss_app.runs.api_options import LimitsSerializer, OptionsSerializer
from mss_app.runs.models import Run
from mss_app.runs.options import usual_options
from quotas.limits import NO_LIMITS

COMPARISONS = Run.comparisons()


class RunRequest(OptionsSerializer):
    name = serializers.CharField(default="", allow_blank=True, max_length=100)
    limits = LimitsSerializer(required=False)


class RunSummarySerializer(Shape):
    id = serializers.IntegerField()
    name = serializers.CharField(allow_blank=True)
    status = serializers.ChoiceField(Job.Status.values)
    progress = serializers.FloatField(help_text="From 0 to 1.")
    error = serializers.CharField(allow_null=True, help_text="Why it has failed.")
    started_by = serializers.CharField(allow_blank=True)
    started_at = serializers.DateTimeField()
    finished_at = serializers.DateTimeField(allow_null=True)


class RunSerializer(RunSummarySerializer):
    number = serializers.IntegerField(help_text="What the pages call it. Calls take the `id`.")
    result = serializers.DictField(
        allow_null=True, help_text="When done: what `icu-quotas plan --json` prints."
    )


class Runs(Endpoint):
    @operation(
        "listRuns",
        Scope.PLAN,
        tag="Runs",
        query=PageQuery,
        returns={200: page_of(RunSummarySerializer)},
    )
    def get(self, request: Request) -> Response:
        """List the runs, newest first."""
        return self.page(COMPARISONS.defer("job__result", "schedule", "settings"), _summary)

    @operation(
        "startRun",
        Scope.PLAN,
        tag="Runs",
        body=RunRequest,
        returns={202: OpenApiResponse(RunSerializer, "Queued. Follow it at `Location`.")},
        refusals={409: "`nothing_to_plan`: there is no history or no schedule yet."},
    )
    def post(self, request: Request) -> Response:
        """Start a run.

        It uses the stored history, schedule and set-up. Without a body it compares five
        policies, and `standby` too where there are beds and an ICU log.
        """
        body = self.body(RunRequest)
        name, limits = body.pop("name"), body.pop("limits", NO_LIMITS)
        options = replace(usual_options(), **body, add_standby="policies" not in body)
        with about("limits") if limits != NO_LIMITS else nullcontext():
            run = start_run(options, limits, by=self.actor, name=name)
        location = request.build_absolute_uri(reverse("api:run", args=[run.pk]))
        return Response(_whole(run), 202, headers={"Location": location})


class OneRun(Endpoint):
    @operation("getRun", Scope.PLAN, tag="Runs", returns={200: RunSerializer}, refusals=NOT_FOUND)
    def get(self, request: Request, id: int) -> Response:
        """Follow a run."""
        return self.answer(_whole(get_object_or_404(COMPARISONS, pk=id)))


class CancelRun(Endpoint):
    @operation(
        "cancelRun", Scope.PLAN, tag="Runs", returns={200: RunSerializer}, refusals=NOT_FOUND
    )
    def post(self, request: Request, id: int) -> Response:
        """Cancel a run.

        One that has ended stays as it is.
        """
        run = get_object_or_404(COMPARISONS, pk=id)
        cancel(run.job, by=self.actor)
        return Response(_whole(run))


def _summary(run: Run) -> dict[str, Any]:
    return {
        "id": run.pk,
        "name": run.name,
        "status": str(run.status),
        "progress": run.job.progress,
        "error": translate(run.job.error) if run.job.error else None,
        "started_by": run.started_by,
        "started_at": run.started_at,
        "finished_at": run.job.finished_at,
    }


def _whole(run: Run) -> dict[str, Any]:
    return _summary(run) | {"number": run.number, "result": run.result}


urlpatterns = [
    path("runs/", Runs.as_view(), name="runs"),
    path("runs/<int:id>/", OneRun.as_view(), name="run"),
    path("runs/<int:id>/cancel/", CancelRun.as_view(), name="cancel_run"),
]
