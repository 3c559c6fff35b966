"""Every error as `application/problem+json` (RFC 9457), with a stable `code`."""

from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied, TooManyFieldsSent
from django.http import Http404, HttpRequest, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions, serializers

from mss_app.api import limits
from mss_app.refusals import Refusal, translate
from simulation.messages import InputError

MEDIA_TYPE = "application/problem+json"


class Problem(exceptions.APIException):
    def __init__(self, status: int, code: str, detail: str, **members: Any) -> None:
        super().__init__(detail, code)
        self.status_code = status
        self.members = members


class FieldErrorSerializer(serializers.Serializer[Any]):
    field = serializers.CharField(allow_null=True, help_text="Nested as `blocks.3.day`.")
    row = serializers.IntegerField(required=False, help_text="In a batch: its place, from 1.")
    detail = serializers.CharField()


class ProblemSerializer(serializers.Serializer[Any]):
    status = serializers.IntegerField()
    title = serializers.CharField()
    code = serializers.CharField(help_text="Stable: programs should branch on this.")
    detail = serializers.CharField(help_text="For people, in the language of `Accept-Language`.")
    errors = FieldErrorSerializer(many=True, required=False)  # type: ignore[assignment]
    next_free_dates = serializers.ListField(
        child=serializers.DateField(), required=False, help_text="With `quota_full`."
    )


def problem_response(status: int, code: str, detail: str, **members: Any) -> JsonResponse:
    body = {"status": status, "title": HTTPStatus(status).phrase, "code": code, "detail": detail}
    return JsonResponse(body | members, status=status, content_type=MEDIA_TYPE)


@csrf_exempt
@login_not_required
def unknown_path(request: HttpRequest) -> JsonResponse:
    detail = _("There is no such path. Paths end with a slash, and /api/docs/ lists them.")
    return problem_response(404, "not_found", detail)


def invalid(errors: list[dict[str, Any]]) -> Problem:
    first = errors[0]
    detail = f"{first['field']}: {first['detail']}" if first["field"] else first["detail"]
    if "row" in first:
        detail = _("Row %(row)d: %(problem)s") % {"row": first["row"], "problem": detail}
    return Problem(400, "invalid", detail, errors=errors[: limits.MAX_ERRORS])


@contextmanager
def about(field: str) -> Iterator[None]:
    """Lay the computation's own errors, which know no fields, on this one."""
    try:
        yield
    except InputError as error:
        if isinstance(error, Refusal):
            raise
        raise Refusal(error.message, field=field) from error


def handle(error: Exception, context: dict[str, Any]) -> JsonResponse | None:
    """The exception handler. Anything it does not know is a fault of ours, and is raised."""
    known = _as_api_error(error)
    if known is None:
        return None
    members = known.members if isinstance(known, Problem) else {}
    response = problem_response(
        known.status_code, str(known.get_codes()), str(known.detail), **members
    )
    if challenge := getattr(known, "auth_header", None):
        response["WWW-Authenticate"] = challenge
    if wait := getattr(known, "wait", None):
        response["Retry-After"] = str(wait)
    return response


def _as_api_error(error: Exception) -> exceptions.APIException | None:
    match error:
        case exceptions.ValidationError():
            return invalid(list(_field_errors(error.detail)))
        case exceptions.APIException():
            return error
        case InputError():
            return _refused(error)
        case Http404():
            return exceptions.NotFound()
        case PermissionDenied():
            return Problem(403, "forbidden", _("This token may not do that."))
        case TooManyFieldsSent():
            return exceptions.ParseError()
    return None


def _refused(error: InputError) -> Problem:
    detail, code = translate(error.message), getattr(error, "code", "invalid")
    if code == "invalid":
        return invalid([{"field": getattr(error, "field", None), "detail": detail}])
    statuses = {"stale": 412, "not_found": 404, "forbidden": 403}
    members = {}
    if hasattr(error, "next_free_dates"):
        members["next_free_dates"] = error.next_free_dates
    return Problem(statuses.get(code, 409), code, detail, **members)


def _field_errors(detail: Any, path: tuple[str, ...] = ()) -> Iterator[dict[str, Any]]:
    if isinstance(detail, str):
        yield {"field": ".".join(path) or None, "detail": detail}
        return
    for key, inner in detail.items() if isinstance(detail, dict) else enumerate(detail):
        unnamed = key == "non_field_errors" or (isinstance(key, int) and isinstance(inner, str))
        yield from _field_errors(inner, path if unnamed else (*path, str(key)))
