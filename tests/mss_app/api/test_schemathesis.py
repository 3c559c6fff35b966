"""Generated calls, valid and invalid: none gives a 500, and every answer is as documented."""

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, given, settings
from schemathesis import GenerationMode, checks
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.support.api import Api
from tests.support.plans import monday

CHECKS = [
    checks.not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]


@pytest.fixture
def schema(history, published):
    # As in Django's own test client: a request must not close the test's transaction.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/api/schema/?format=json", get_wsgi_application())
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def with_known_names(value):
    """Random names would all be turned away at the door."""
    known = {"specialty": "Cardiac", "room": "OR 1", "starts_on": str(monday(1))}
    known["date"] = known["starts_on"]
    if isinstance(value, dict):
        return {key: known.get(key) or with_known_names(inner) for key, inner in value.items()}
    return list(map(with_known_names, value)) if isinstance(value, list) else value


@pytest.mark.parametrize("mode", list(GenerationMode))
def test_no_call_breaks_the_api_or_its_documentation(schema, mode):
    headers = {"Authorization": f"Bearer {Api(may_exceed_quota=True).secret}", "If-Match": "*"}
    operations = [each.ok() for each in schema.get_all_operations()]
    assert len(operations) > 20
    for operation in operations:
        if mode == GenerationMode.NEGATIVE and not (operation.query or operation.body):
            continue

        @settings(max_examples=12, suppress_health_check=list(HealthCheck))
        @given(operation.as_strategy(generation_mode=mode))
        def call(case):
            with transaction.atomic():
                case.call_and_validate(headers=headers, checks=CHECKS)
                case.body, case.query = with_known_names(case.body), with_known_names(case.query)
                case.call_and_validate(headers=headers, checks=CHECKS)
                transaction.set_rollback(True)

        call()
