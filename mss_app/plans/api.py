"""REST: read and publish plans, and score a quota table."""

from dataclasses import replace
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from mss_app.accounts.models import Scope
from mss_app.api.endpoint import NO_PLAN, NOT_FOUND, Endpoint, operation, page_of
from mss_app.api.fields import Day, PageQuery, Shape, StrictShape
from mss_app.api.problems import Problem
from mss_app.hospital.clock import today
from mss_app.plans.concerns import concerns_of
from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.from_runs import proposal_of_run
from mss_app.plans.in_force import Term, plan_in_force, terms
from mss_app.plans.models import PublishedPlan
from mss_app.plans.proposals import Proposal, proposal_of_table, proposal_of_version
from mss_app.plans.publishing import NOTE_LENGTH, publish
from mss_app.plans.scoring import rated, score_table
from mss_app.plans.standby import Standby
from mss_app.refusals import translate
from mss_app.runs.api_options import SimulationSerializer, number
from mss_app.runs.models import Run
from mss_app.runs.options import usual_options
from quotas import Policy
from simulation.schedule import MAX_CYCLE_WEEKS, Part

POLICIES = [policy.value for policy in Policy]
SOURCES = ("run", "quotas", "version")


def quota_table(**kwargs: Any) -> serializers.DictField:
    row = serializers.ListField(child=number("places"), max_length=7 * MAX_CYCLE_WEEKS)
    text = "By specialty, its ICU places on each day of the cycle, Monday first."
    return serializers.DictField(child=row, help_text=text, **kwargs)


class PlanSummarySerializer(Shape):
    version = serializers.IntegerField()
    status = serializers.ChoiceField(["upcoming", "in_force", "ended", "overtaken"])
    starts_on = serializers.DateField()
    first_day = serializers.DateField(
        help_text="`starts_on`, or the day of publishing if that is later: the past never changes."
    )
    last_day = serializers.DateField(allow_null=True, help_text="Before the next takes over.")
    policy = serializers.ChoiceField(POLICIES)
    weeks = serializers.IntegerField(help_text="The length of its cycle.")
    week_one = serializers.DateField(help_text="A Monday on which the cycle begins.")
    note = serializers.CharField(allow_blank=True)
    published_by = serializers.CharField(allow_blank=True)
    published_at = serializers.DateTimeField()


class PlanBlockSerializer(Shape):
    room = serializers.CharField()
    day = serializers.IntegerField()
    specialty = serializers.CharField()
    part = serializers.ChoiceField([part.value for part in Part])
    icu = serializers.BooleanField(help_text="False for a block that takes no ICU patients.")


class StandbySerializer(StrictShape):
    levels = serializers.DictField(
        child=number("level"),
        help_text="By ICU: extra places open while its expected occupancy stays within this.",
    )
    notice = number("notice", default=Standby.notice, help_text="In working days.")
    short_notice_chance = number(
        "short_notice_chance",
        default=Standby.short_notice_chance,
        help_text="The assumed chance that a waiting patient can come at that notice.",
    )


class PlanSerializer(PlanSummarySerializer):
    quotas = quota_table()
    standby = StandbySerializer(allow_null=True, help_text="With it, `quotas` are guaranteed.")
    daily = serializers.DictField(
        allow_null=True, help_text="What the simulation said, as in a run's result."
    )
    blocks = PlanBlockSerializer(many=True)


class PlanWarningSerializer(Shape):
    code = serializers.ChoiceField(["too_few_places", "broken_limit", "worse_than_today"])
    text = serializers.CharField()


class NewPlanSerializer(PlanSerializer):
    warnings = PlanWarningSerializer(many=True, help_text="What the page has acknowledged first.")


class PublishRequest(StrictShape):
    starts_on = Day(help_text="A Monday, at the earliest that of the present week.")
    run = serializers.PrimaryKeyRelatedField(
        queryset=Run.objects.all(),
        pk_field=serializers.IntegerField(min_value=1, max_value=2**31),
        required=False,
        help_text="A finished run.",
    )
    policy = serializers.ChoiceField(POLICIES, default=Policy.QUOTAS.value, help_text="Of the run.")
    quotas = quota_table(required=False)
    standby = StandbySerializer(required=False, help_text="Makes `quotas` a standby plan.")
    version = serializers.IntegerField(
        min_value=1, max_value=2**31, required=False, help_text="An earlier one to return to."
    )
    note = serializers.CharField(default="", allow_blank=True, max_length=NOTE_LENGTH)
    week_one = Day(required=False, help_text="For a longer cycle, a Monday on which it begins.")
    adopt_blocks = serializers.BooleanField(
        default=False, help_text="Also make the plan's blocks the stored schedule."
    )
    based_on = serializers.IntegerField(
        min_value=0,
        required=False,
        help_text="The highest version you know of, or 0. With it, a retry cannot publish twice.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len(attrs.keys() & SOURCES) != 1:
            raise serializers.ValidationError({"run": _("Give one of run, quotas and version.")})
        if "standby" in attrs and "quotas" not in attrs:
            raise serializers.ValidationError({"standby": _("This goes only with quotas.")})
        return attrs


class ScoreRequest(SimulationSerializer):
    quotas = quota_table()
    standby = StandbySerializer(required=False, help_text="Makes `quotas` a standby plan.")


class ScoreSerializer(Shape):
    peak = serializers.DictField(help_text="The weekly ICU peaks, as in a run's result.")
    peak_beds = serializers.FloatField(help_text="Planned ICU patients on the busiest day.")
    peak_beds_change = serializers.FloatField(allow_null=True, help_text="Against no quotas.")
    wait_days = serializers.DictField(child=serializers.FloatField(allow_null=True))
    pooled_wait_days = serializers.FloatField(allow_null=True)
    too_few_places = serializers.ListField(child=serializers.CharField())
    bed_risk = serializers.DictField()
    daily = serializers.DictField(help_text="Cancellations and delay, as in a run's result.")
    theatre_lists = serializers.DictField()
    broken_limits = serializers.ListField(child=serializers.DictField())
    warnings = serializers.ListField(child=serializers.DictField())


class Plans(Endpoint):
    @operation(
        "listPlans",
        Scope.READ,
        Scope.PLAN,
        tag="Plans",
        query=PageQuery,
        returns={200: page_of(PlanSummarySerializer)},
    )
    def get(self, request: Request) -> Response:
        """List the published plans, newest first."""
        day = today()
        plans = PublishedPlan.objects.defer("blocks", "assumptions", "figures")
        return self.page(terms(plans), lambda term: _summary(term, term.status(day)))

    @operation(
        "publishPlan",
        Scope.PLAN,
        tag="Plans",
        body=PublishRequest,
        returns={201: NewPlanSerializer},
        refusals={
            409: "`no_such_plan`: the run is not done, or lacks that policy.",
            412: "`stale`: a version above `based_on` exists.",
        },
    )
    def post(self, request: Request) -> Response:
        """Publish a plan.

        Give one of `run`, `quotas` and `version`. No booking is cancelled: those that no longer
        fit are listed for the manager. A plan that is short of places, breaks a limit or is worse
        than today is published too, and `warnings` says so.
        """
        body = self.body(PublishRequest)
        choices = {k: v for k, v in body.items() if k not in (*SOURCES, "policy", "standby")}
        proposal = rated(_proposal(body))
        concerns = concerns_of(proposal, Directory.load())
        plan = publish(proposal, by=self.actor, despite=[c.message for c in concerns], **choices)
        warnings = [{"code": each.code, "text": translate(each.message)} for each in concerns]
        location = request.build_absolute_uri(reverse("api:plan", args=[plan.version]))
        return Response(_whole(plan) | {"warnings": warnings}, 201, headers={"Location": location})


class OnePlan(Endpoint):
    @operation(
        "getPlan",
        Scope.READ,
        Scope.PLAN,
        tag="Plans",
        returns={200: PlanSerializer},
        refusals=NOT_FOUND,
    )
    def get(self, request: Request, version: int) -> Response:
        """Read a plan, with its quotas and block types."""
        return self.answer(_whole(get_object_or_404(PublishedPlan, version=version)))


class PlanInForce(Endpoint):
    @operation(
        "getPlanInForce",
        Scope.READ,
        Scope.PLAN,
        tag="Plans",
        returns={200: PlanSerializer},
        refusals=NO_PLAN,
    )
    def get(self, request: Request) -> Response:
        """Read the plan that is in force today."""
        if plan := plan_in_force(today()):
            return self.answer(_whole(plan))
        raise Problem(409, "no_plan", _("No plan is in force yet."))


class Scores(Endpoint):
    @operation(
        "scoreQuotas",
        Scope.PLAN,
        tag="Plans",
        body=ScoreRequest,
        returns={200: ScoreSerializer},
        refusals={409: "`nothing_to_plan`: there is no history or no schedule that fits."},
    )
    def post(self, request: Request) -> Response:
        """Score a quota table.

        A short simulation on the stored history and schedule. It stores nothing.
        """
        body = self.body(ScoreRequest)
        quotas, standby = body.pop("quotas"), body.pop("standby", None)
        return Response(score_table(quotas, replace(usual_options(), **body), standby))


def _proposal(body: dict[str, Any]) -> Proposal:
    if "run" in body:
        return proposal_of_run(body["run"], body["policy"])
    if "quotas" in body:
        return proposal_of_table(body["quotas"], body.get("standby"))
    if earlier := PublishedPlan.objects.filter(version=body["version"]).first():
        return proposal_of_version(earlier)
    raise serializers.ValidationError({"version": _("There is no such version.")})


def _summary(term: Term, status: str) -> dict[str, Any]:
    own = {"status": status, "last_day": term.last_day}
    fields = PlanSummarySerializer._declared_fields
    return {name: own[name] if name in own else getattr(term.plan, name) for name in fields}


def _whole(plan: PublishedPlan) -> dict[str, Any]:
    term = terms(PublishedPlan.objects.filter(version__gte=plan.version))[-1]
    content, directory = PlanContent.of_version(plan), Directory.load()
    return _summary(term, term.status(today())) | {
        "quotas": content.table(directory),
        "standby": content.standby.by_name(directory.icu_ids) if content.standby else None,
        "daily": plan.daily,
        "blocks": PlanBlockSerializer(content.schedule(directory).blocks, many=True).data,
    }


urlpatterns = [
    path("plans/", Plans.as_view(), name="plans"),
    path("plans/in-force/", PlanInForce.as_view(), name="plan_in_force"),
    path("plans/<int:version>/", OnePlan.as_view(), name="plan"),
    path("scores/", Scores.as_view(), name="scores"),
]
