"""Each study as sentences, tables and charts."""

from mss_app.runs.presentation.parts import Exhibit, colours_in_order
from mss_app.runs.presentation.studies.central import central_exhibit
from mss_app.runs.presentation.studies.gamma import gamma_exhibit
from mss_app.runs.presentation.studies.generated import generated_exhibits
from mss_app.runs.presentation.studies.waiting import Curve
from quotas.studies.results import StudyResult


def exhibits_of(result: StudyResult) -> list[Exhibit]:
    """The first one gives the study its title."""
    if result["study"] == "waiting":
        return [Curve(result, colours_in_order(result["specialties"])).exhibit()]
    if result["study"] == "gamma":
        return [gamma_exhibit(result)]
    if result["study"] == "central":
        return [central_exhibit(result)]
    return generated_exhibits(result)
