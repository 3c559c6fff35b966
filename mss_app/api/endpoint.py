"""The base of every endpoint, and the one decorator that declares an operation."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, wraps
from hashlib import sha256
from typing import Any

from django.http import HttpResponseBase
from django.utils.cache import get_conditional_response
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from mss_app.accounts import disclosure
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Scope, Token
from mss_app.api import problems
from mss_app.api.body import json_body
from mss_app.api.fields import Shape
from mss_app.api.problems import Problem
from mss_app.api.tokens import BearerToken, RequestsPerMinute

Handler = Callable[..., HttpResponseBase]
USUAL_PROBLEMS = {
    400: "`invalid`, with `errors` that name the fields; or `parse_error`.",
    401: "`not_authenticated` or `invalid_token`.",
    403: "`missing_scope`, or `forbidden` for a token of another specialty.",
    429: "`throttled`; see `Retry-After`.",
}
BODY_PROBLEMS = {413: "`too_large`.", 415: "`unsupported_media_type`: send JSON."}
NOT_FOUND = {404: "`not_found`."}
NO_PLAN = {409: "`no_plan`: no plan has been published yet."}


class Endpoint(APIView):
    authentication_classes = [BearerToken]
    permission_classes = []  # `operation` checks the scope
    throttle_classes = [RequestsPerMinute]
    parser_classes = []  # see `sent`
    renderer_classes = [JSONRenderer]
    http_method_names = ["get", "head", "post", "put", "patch", "delete"]

    token: Token
    actor: Actor
    query: dict[str, Any]
    """The checked query parameters."""

    def get_exception_handler(self) -> Any:
        return problems.handle

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """There is only JSON, whatever the client says that it accepts."""
        return JSONRenderer(), JSONRenderer.media_type

    def sent(self) -> Any:
        return json_body(self.request._request)

    def body(self, shape: type[Shape]) -> Any:
        return checked(shape, self.sent())

    def case_number(self, case_id: str, specialty_id: int) -> str | None:
        """Only for a token that may book for that specialty. The audit log hears of it."""
        shown = Scope.BOOK in self.token.scopes and self.actor.may_see_cases_of(specialty_id)
        return disclosure.case_number(case_id) if shown and case_id else None

    def answer(self, data: Any) -> Response:
        """`data` with an ETag, or 304 for a client that has it already."""
        headers = {"ETag": etag_of(data), "Cache-Control": "private, no-cache"}
        known = get_conditional_response(self.request, etag=headers["ETag"])
        if known is not None and known.status_code == 304:
            return Response(status=304, headers=headers)
        return Response(data, headers=headers)

    def page(self, rows: Any, shown: Callable[[Any], Any] = lambda row: row) -> Response:
        """One page of a list or a query, by the `limit` and `offset` of `PageQuery`."""
        limit, offset = self.query["limit"], self.query["offset"]
        found = list(rows[offset : offset + limit + 1])

        def link(start: int) -> str:
            return replace_query_param(self.request.build_absolute_uri(), "offset", start)

        return self.answer(
            {
                "next": link(offset + limit) if len(found) > limit else None,
                "previous": link(max(0, offset - limit)) if offset else None,
                "results": [shown(row) for row in found[:limit]],
            }
        )


def etag_of(data: Any) -> str:
    """Of plain data, whose `repr` shows all of it."""
    return f'"{sha256(repr(data).encode()).hexdigest()[:32]}"'


def checked(shape: type[Shape], data: Any) -> Any:
    serializer = shape(data=data)
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


@cache
def page_of(shape: type[Shape]) -> type[Shape]:
    fields = {
        "next": serializers.URLField(allow_null=True),
        "previous": serializers.URLField(allow_null=True),
        "results": shape(many=True),
    }
    return type(shape.__name__.removesuffix("Serializer") + "Page", (Shape,), fields)


def operation(
    name: str,
    *scopes: Scope,
    tag: str,
    returns: Mapping[int, Any],
    query: type[Shape] | None = None,
    body: Any = None,
    refusals: Mapping[int, str] | None = None,
    parameters: Iterable[OpenApiParameter] = (),
) -> Callable[[Handler], Handler]:
    """Check scope and query before the handler runs, and document all of it.

    Any one of `scopes` will do. The handler's docstring is the summary, then the description.
    """

    def decorate(handler: Handler) -> Handler:
        @wraps(handler)
        def guarded(view: Endpoint, request: Request, **kwargs: Any) -> HttpResponseBase:
            assert isinstance(request.auth, Token)
            view.token, view.actor = request.auth, Actor.of_token(request.auth)
            _require_scope(view.token, scopes)
            view.query = checked(query, request.query_params) if query else {}
            return handler(view, request, **kwargs)

        summary, _gap, description = (handler.__doc__ or "").partition("\n\n")
        needed = " or ".join(f"`{scope}`" for scope in scopes)
        refused = USUAL_PROBLEMS | (BODY_PROBLEMS if body else {}) | dict(refusals or {})
        responses: dict[Any, Any] = dict(returns)
        if handler.__name__ == "get":
            responses[304] = OpenApiResponse(None, "Unchanged since the `If-None-Match` ETag.")
        for status, text in sorted(refused.items()):
            responses[status, problems.MEDIA_TYPE] = OpenApiResponse(
                problems.ProblemSerializer, text
            )
        return extend_schema(
            operation_id=name,
            summary=summary.rstrip("."),
            description=f"{' '.join(description.split())}\n\nScope: {needed}.".strip(),
            tags=[tag],
            parameters=[*([query] if query else []), *parameters],
            request={"application/json": body} if body else None,
            responses=responses,
        )(guarded)

    return decorate


def _require_scope(token: Token, scopes: Sequence[Scope]) -> None:
    if not any(scope in token.scopes for scope in scopes):
        detail = _("This call needs a token with the scope %(scope)s.") % {"scope": scopes[0].value}
        raise Problem(403, "missing_scope", detail)
    # A plan belongs to the whole hospital.
    if token.specialty_id and list(scopes) == [Scope.PLAN]:
        raise Problem(403, "forbidden", _("A token of one specialty cannot plan."))
