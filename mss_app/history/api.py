"""REST: report cases in batches."""

from dataclasses import replace
from typing import Any

import pandas as pd
from django.urls import path
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from mss_app.accounts.models import Scope
from mss_app.api import limits
from mss_app.api.endpoint import Endpoint, operation
from mss_app.api.fields import Shape
from mss_app.api.problems import Problem, invalid
from mss_app.history import remembered
from mss_app.history.cases import store_cases
from mss_app.history.models import CASE_ID_LENGTH, Case
from mss_app.hospital.clock import today
from mss_app.hospital.models import Specialty
from mss_app.reading import read_records
from mss_app.refusals import translate


def _optional(field: type[Any], text: str) -> Any:
    return field(required=False, allow_null=True, help_text=text)


class CaseSerializer(Shape):
    """Only describes a case. The file reader checks it, and takes a file's other fields too."""

    case_id = serializers.CharField(max_length=CASE_ID_LENGTH)
    specialty = serializers.CharField(help_text="Its name or code. A new name adds a specialty.")
    surgery_date = serializers.DateField()
    room = _optional(serializers.CharField, "As in the schedule.")
    urgency = _optional(serializers.CharField, "`elective`, the default, or `emergency`.")
    icu_days = _optional(serializers.FloatField, "Nights in the ICU; 0 or null for none.")
    ward_days = _optional(serializers.FloatField, "Nights on the ward; null until discharge.")
    icu_patient = _optional(
        serializers.BooleanField,
        "Whether the patient went to the ICU. Send it while `icu_days` is not known yet.",
    )
    icu_requested = _optional(serializers.BooleanField, "Whether an ICU bed was asked for.")
    status = _optional(serializers.CharField, "`performed`, the default, or `cancelled`.")
    cancel_reason = _optional(serializers.CharField, "In your own words.")


class StoredSerializer(Shape):
    added = serializers.IntegerField()
    updated = serializers.IntegerField()


class Cases(Endpoint):
    @operation(
        "reportCases",
        Scope.HISTORY,
        tag="History",
        body=CaseSerializer(many=True),
        returns={200: StoredSerializer},
    )
    def post(self, request: Request) -> Response:
        """Add cases, or update them by case number.

        All or nothing: if any row is unusable, `errors` names each by `row` and `field`, and
        nothing is stored. An update replaces the whole case, so send all its fields. A case
        settles the booking with its number. Send no patient names.
        """
        records = self.sent()
        if not isinstance(records, list):
            raise invalid([{"field": None, "detail": _("Send a list of cases.")}])
        if len(records) > limits.MAX_CASES:
            detail = _("Send at most %(most)d cases in one call.") % {"most": limits.MAX_CASES}
            raise Problem(413, "too_large", detail)
        mapping = remembered.with_aliases(remembered.remembered_mapping())
        # How some file counted its days says nothing about these.
        mapping = replace(mapping, calendar_days=False, cut_icu_days=False)
        reading = read_records(records, mapping=mapping, today=today())
        if reading.errors:
            raise invalid(
                [
                    {"row": e.index + 1, "field": e.field or None, "detail": translate(e.reason)}
                    for e in reading.errors
                ]
            )
        if self.token.specialty:
            _require_own(reading.cases, self.token.specialty)
        return Response(vars(store_cases(reading.cases, by=self.actor)))


def _require_own(cases: pd.DataFrame, own: Specialty) -> None:
    """Updating by number could otherwise take a case away from another specialty."""
    others = Case.objects.exclude(specialty=own).values_list("case_id", flat=True)
    if (cases["specialty"] != own.name).any() or cases["case_id"].isin(others).any():
        detail = _("This token may report only cases of %(specialty)s.") % {"specialty": own.name}
        raise Problem(403, "forbidden", detail)


urlpatterns = [path("cases/", Cases.as_view(), name="cases")]
