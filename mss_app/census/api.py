"""REST: read the census, and report stays."""

import json
from dataclasses import replace
from typing import Any

from django.urls import path
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from mss_app.accounts.models import Scope
from mss_app.api import limits
from mss_app.api.body import raw_body
from mss_app.api.endpoint import Endpoint, operation, page_of
from mss_app.api.fields import Day, PageQuery, Shape, SpecialtyName
from mss_app.api.problems import Problem, invalid
from mss_app.census import fhir
from mss_app.census.actions.reported import report_stays
from mss_app.census.reports import Report
from mss_app.census.state import IcuState, icus_in_use, states
from mss_app.census.tables import icus_by_name, reports_of
from mss_app.history.api import StoredSerializer
from mss_app.history.models import CASE_ID_LENGTH
from mss_app.history.remembered import remembered_mapping
from mss_app.hospital.clock import hospital_zone, today
from mss_app.reading import read_icu_stays
from mss_app.refusals import translate

Errors = list[dict[str, Any]]


def _number(text: str, *, null: bool = False) -> serializers.IntegerField:
    return serializers.IntegerField(allow_null=null, help_text=text)


class CensusSerializer(Shape):
    icu = serializers.CharField()
    beds = _number("All its beds, closed ones too. Null if they are not set.", null=True)
    occupied = _number("Patients now. It says nothing while `as_of` is null.")
    as_of = serializers.DateTimeField(allow_null=True, help_text="Null before the first census.")
    stale = serializers.BooleanField(
        help_text="Nothing was heard for 26 hours, or the feed is silent."
    )
    closed = _number("Beds that are closed today.")
    reserve = _number("Beds that planned patients may not take.")
    leaving = _number("Of `occupied`, those expected to leave today.")
    free_for_planned = _number(
        "For today's planned patients who are not in yet. Null without beds, while the census is "
        "stale, and from yesterday's count.",
        null=True,
    )


class Census(Endpoint):
    @operation(
        "getCensus",
        Scope.READ,
        tag="Census",
        query=PageQuery,
        returns={200: page_of(CensusSerializer)},
    )
    def get(self, request: Request) -> Response:
        """Count each ICU's patients and beds."""
        return self.page(states(), _shown)


def _shown(state: IcuState) -> dict[str, object]:
    as_of = state.as_of and state.as_of.astimezone(hospital_zone()).isoformat(timespec="seconds")
    return {
        "icu": state.icu.name,
        "beds": state.beds,
        "occupied": state.occupied,
        "as_of": as_of,
        "stale": state.stale,
        "closed": state.closed,
        "reserve": state.reserve,
        "leaving": state.leaving,
        "free_for_planned": state.free if state.tells_todays_beds else None,
    }


class ExtrasSerializer(Shape):
    specialty = SpecialtyName(required=False, allow_null=True)
    leaves_on = Day(required=False, allow_null=True, help_text="The expected day of leaving.")


class IcuStaySerializer(ExtrasSerializer):
    """Only describes a stay. The file reader checks these fields, as it does a log's."""

    case_id = serializers.CharField(max_length=CASE_ID_LENGTH)
    unit = serializers.CharField(
        required=False, allow_null=True, help_text="The ICU's name. Optional where there is one."
    )
    in_time = serializers.DateTimeField(help_text="Without an offset, in the hospital's time.")
    out_time = serializers.DateTimeField(
        required=False, allow_null=True, help_text="Null while the patient is there."
    )
    admission_type = serializers.CharField(
        required=False,
        allow_null=True,
        help_text="`elective surgery`, `emergency surgery` or `medical`.",
    )


class IcuStays(Endpoint):
    @operation(
        "reportIcuStays",
        Scope.CENSUS,
        tag="Census",
        body=IcuStaySerializer(many=True),
        returns={200: StoredSerializer},
    )
    def post(self, request: Request) -> Response:
        """Add ICU stays, or update them by case number and time of admission.

        All or nothing: if any row is unusable, `errors` names each by `row` and `field`, and
        nothing is stored. An update replaces the whole stay, except for a `leaves_on` that it
        leaves out. An empty list says that nothing has changed, and keeps the census current.
        A FHIR R4 Bundle or NDJSON of Encounter and Location resources is taken too.
        Send no patient names.
        """
        if self.token.specialty_id:
            raise Problem(403, "forbidden", _("A token of one specialty cannot keep the census."))
        if request._request.content_type in fhir.MEDIA_TYPES:
            return Response(vars(fhir.report_encounters(raw_body(request._request), by=self.actor)))
        records = self.sent()
        if isinstance(records, dict) and "resourceType" in records:
            bundle = json.dumps(records).encode()
            return Response(vars(fhir.report_encounters(bundle, by=self.actor)))
        if not isinstance(records, list):
            raise invalid([{"field": None, "detail": _("Send a list of stays.")}])
        if len(records) > limits.MAX_CASES:
            detail = _("Send at most %(most)d stays in one call.") % {"most": limits.MAX_CASES}
            raise Problem(413, "too_large", detail)
        return Response(vars(report_stays(_reports(records), by=self.actor)))


def _reports(records: list[Any]) -> list[Report]:
    mapping, icus, fields = remembered_mapping(), icus_in_use(), ExtrasSerializer().fields
    plain = [
        {name: each[name] for name in each if name not in fields}
        if isinstance(each, dict)
        else each
        for each in records
    ]
    reading = read_icu_stays(plain, mapping=mapping, today=today(), zone=hospital_zone())
    errors = [
        {"row": each.index + 1, "field": each.field or None, "detail": translate(each.reason)}
        for each in reading.errors
    ]
    known, stays = icus_by_name(icus), reading.stays
    units = {name: icu for name in stays["unit"].unique() if (icu := known.get(name))}
    unknown = _("Name one of the hospital's ICUs. /api/v1/units/ lists them.")
    for index in stays.index[~stays["unit"].isin(list(units))].tolist():
        errors.append({"row": index + 1, "field": "unit", "detail": unknown})
    extras = [_extras(records[index], index, fields, errors) for index in stays.index.tolist()]
    if errors:
        raise invalid(sorted(errors, key=lambda error: error["row"]))
    return [
        replace(one, **more) for one, more in zip(reports_of(stays, units), extras, strict=True)
    ]


def _extras(record: dict[str, Any], index: int, fields: Any, errors: Errors) -> dict[str, Any]:
    values = {}
    for name, field in fields.items():
        try:
            values[name] = field.run_validation(record[name]) if record.get(name) else None
        except serializers.ValidationError as error:
            errors.append(
                {"row": index + 1, "field": name, "detail": " ".join(map(str, error.detail))}
            )
    specialty = values.get("specialty")
    return {"specialty_id": specialty and specialty.pk, "leaves_on": values.get("leaves_on")}


urlpatterns = [
    path("census/", Census.as_view(), name="census"),
    path("icu-stays/", IcuStays.as_view(), name="icu_stays"),
]
