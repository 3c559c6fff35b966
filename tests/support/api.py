"""A client of the REST API."""

import json
from itertools import count

from django.test import Client

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import Scope
from mss_app.people.tokens import create_token

_numbers = count(1)


class Api:
    """With a new token of the given scopes, or of all. Paths start after /api/v1/."""

    def __init__(self, *scopes, **options):
        name = f"his-{next(_numbers)}"
        self.token, self.secret = create_token(name, scopes or Scope.values, by=SYSTEM, **options)
        headers = {"Authorization": f"Bearer {self.secret}"}
        self.client = Client(enforce_csrf_checks=True, headers=headers)

    def call(self, method, path, body=None, **headers):
        data = "" if body is None else json.dumps(body, default=str)
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        path = path if path.startswith("http") else f"/api/v1/{path}"
        return self.client.generic(method, path, data, "application/json", headers=headers)

    def get(self, path, **headers):
        return self.call("GET", path, **headers)

    def rows(self, path):
        return self.get(path).json()["results"]

    def book(self, case_id, specialty, day, **more):
        return self.call(
            "PUT", f"bookings/{case_id}/", {"specialty": specialty, "date": day, **more}
        )


def problem(response):
    """Its status and code, and the fields that it names."""
    assert response["Content-Type"] == "application/problem+json"
    body = response.json()
    assert body["status"] == response.status_code
    return body["status"], body["code"], *(error["field"] for error in body.get("errors", ()))
