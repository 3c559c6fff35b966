"""A study's result, for the terminal, the report and the page."""

from functools import cached_property

from django.utils.translation import gettext as _

from mss_app.refusals import translate
from mss_app.runs.presentation import figures, reality
from mss_app.runs.presentation.parts import Colours, Exhibit, colours_in_order
from mss_app.runs.presentation.studies.beds import beds_exhibits
from mss_app.runs.presentation.studies.central import central_exhibit
from mss_app.runs.presentation.studies.gamma import gamma_exhibit
from mss_app.runs.presentation.studies.generated import generated_exhibits
from mss_app.runs.presentation.studies.names import TITLES
from mss_app.runs.presentation.studies.waiting import Curve
from mss_app.runs.presentation.words import said
from quotas.studies.results import BedsResult, StudyResult, WaitingResult


class ShownStudy:
    def __init__(self, result: StudyResult, colours: Colours | None = None) -> None:
        self.result = result
        self.title = translate(TITLES[result["study"]])
        self.conclusion = said(result["conclusion"]) if result["study"] == "beds" else ""
        self.curve = None
        if result["study"] == "waiting":
            self.curve = Curve(result, colours or colours_in_order(result["specialties"]))

    @cached_property
    def exhibits(self) -> list[Exhibit]:
        result = self.result
        if result["study"] == "waiting":
            assert self.curve
            return [self.curve.exhibit(), *self.curve.caps(), *_check(result)]
        if result["study"] == "beds":
            return [*beds_exhibits(result), *_check(result)]
        if result["study"] == "gamma":
            return [gamma_exhibit(result)]
        if result["study"] == "central":
            return [central_exhibit(result)]
        return generated_exhibits(result)

    def warnings(self) -> list[str]:
        return list(map(said, self.result["warnings"]))


def _check(result: WaitingResult | BedsResult) -> list[Exhibit]:
    if not (known := result.get("reality")):
        return []
    beds = figures.counts_beds(result, result["baseline"])
    sentences = [*reality.caveat(known, beds=beds), *map(said, known["assumptions"])]
    table = reality.reality_table(known, beds=beds)
    return [Exhibit(_("The check against reality"), [table], sentences=sentences)]
