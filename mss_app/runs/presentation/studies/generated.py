"""The generated hospitals: the paper's Table 6 and Figure 9."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from mss_app.runs.presentation.comparison import change_bars, change_cell, paper_cell
from mss_app.runs.presentation.parts import Cell, Exhibit, Row, Table, row
from mss_app.runs.presentation.words import PEAKS, STAFF_PEAKS, percent, policy_name
from quotas.studies.results import Changes, GeneratedResult, Size

COLUMNS = ("total", *STAFF_PEAKS)


def generated_exhibits(result: GeneratedResult) -> list[Exhibit]:
    about = _(
        "The mean over %(count)d hospitals, generated as in the paper, with the stays of your "
        "history and steady demand. The paper's own stays are not public, so its figures differ."
    ) % {"count": len(result["instances"])}
    tables = [
        _beside_the_paper(
            _("Change of the mean weekly peak"), result["mean"], result["paper_mean"]
        ),
        _beside_the_paper(
            _("Change of the weekly peak's standard deviation"),
            result["deviation"],
            result["paper_deviation"],
        ),
    ]
    return [
        Exhibit(_("Generated hospitals"), tables, sentences=[about]),
        _by_size(_("The ICU's peak, by size of hospital"), result["sizes"], "icu"),
        _by_size(_("The peak of ICU and wards, by size of hospital"), result["sizes"], "total"),
    ]


def _beside_the_paper(caption: str, ours: Changes, papers: Changes) -> Table:
    def rows() -> Iterator[Row]:
        for policy, changes in ours.items():
            yield row(paper_cell(policy), [change_cell(changes[peak]) for peak in COLUMNS])
            if printed := papers.get(policy):
                cells = [Cell(percent(printed[peak], signed=True), "muted") for peak in COLUMNS]
                yield row(Cell(_("in the paper"), "muted aside"), cells)

    return Table(caption, [_("Plan"), *(str(PEAKS[peak]) for peak in COLUMNS)], list(rows()))


def _by_size(title: str, sizes: list[Size], peak: str) -> Exhibit:
    policies = list(sizes[0]["mean"])
    rows = [
        row(
            _("%(specialties)d specialties, %(rooms)d rooms") % size,
            [change_cell(size["mean"][policy][peak]) for policy in policies],
        )
        for size in sizes
    ]
    chart = change_bars(
        [f"{size['specialties']}/{size['rooms']}" for size in sizes],
        {policy: [size["mean"][policy][peak] for size in sizes] for policy in policies},
        across=_("Specialties/rooms"),
    )
    return Exhibit(title, [Table(title, [_("Size"), *map(policy_name, policies)], rows)], chart)
