"""What the home page knows of recent volumes, from the bookings."""

import re

from django.http import QueryDict


def posted_volumes(data: QueryDict) -> dict[int, float]:
    """Each `volume` is a specialty's id and its ICU patients a week: "7 12.5"."""
    found = (
        re.fullmatch(r"(\d{1,9}) (\d{1,3}(?:\.\d+)?)", each) for each in data.getlist("volume")
    )
    return {int(each[1]): float(each[2]) for each in found if each}
