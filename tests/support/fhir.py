"""FHIR resources of our own making."""

import json


def coded(code, system="s"):
    return {"coding": [{"system": system, "code": code}]}


def location(name, kind="wa", part_of=None, **more):
    resource = {"resourceType": "Location", "id": name.replace(" ", "-"), "name": name}
    resource |= {"partOf": {"reference": f"Location/{part_of}"}} if part_of else {}
    return resource | {"physicalType": coded(kind), **more}


def period(start, end=None):
    """Of days in March 2026, or of texts."""
    times = {"start": start, "end": end}
    return {
        key: day if isinstance(day, str) else f"2026-03-{day:02}T10:00:00+01:00"
        for key, day in times.items()
        if day
    }


def encounter(number, *places, **more):
    """Each place is (name, start) or (name, start, end)."""
    return {
        "resourceType": "Encounter",
        "id": f"e-{number}",
        "status": "in-progress",
        "identifier": [{"value": "other"}, {"type": coded("VN"), "value": number}],
        "location": [
            {
                "location": {"reference": f"Location/{name.replace(' ', '-')}"},
                "period": period(*times),
            }
            for name, *times in places
        ],
        **more,
    }


def bundle(*resources):
    entries = [{"fullUrl": f"urn:uuid:{each['id']}", "resource": each} for each in resources]
    return {"resourceType": "Bundle", "type": "collection", "entry": entries}


def ndjson(*resources):
    return "\n".join(map(json.dumps, resources)).encode()
