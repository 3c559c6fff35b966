"""Run by any version, with a token: prints all that the database holds and the API answers."""

import json
import sys
from datetime import timedelta

import django
from django.db import connection
from django.test import Client


def rows():
    found = {}
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            if not table.startswith(("django_", "auth_", "axes_")):
                cursor.execute(f'SELECT * FROM "{table}" ORDER BY 1')
                names = [column[0] for column in cursor.description]
                found[table] = [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]
    return found


def answers(token):
    from mss_app.hospital.clock import today

    client = Client(headers={"Authorization": f"Bearer {token}", "Host": "localhost"})
    # Today is left out: what can be booked then rightly depends on the beds.
    past, ahead = (
        f"from={today() + timedelta(first)}&to={today() + timedelta(last)}&limit=5000"
        for first, last in ((-60, -1), (1, 90))
    )
    paths = ["specialties/", "units/", "rooms/", "schedule/", "plans/", "plans/1/", "runs/"]
    paths += ["runs/1/", f"bookings/?{past}", f"bookings/?{ahead}", f"quotas/?{ahead}"]
    found = {path: client.get(f"/api/v1/{path}") for path in paths}
    assert {each.status_code for each in found.values()} == {200}, found
    return {path: each.json() for path, each in found.items()}


if __name__ == "__main__":
    django.setup()

    def plain(value):
        return bytes(value).hex() if isinstance(value, bytes | memoryview) else str(value)

    print(json.dumps({"rows": rows(), "answers": answers(sys.argv[1])}, default=plain))
