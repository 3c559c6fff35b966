"""Makes each case count once, without losing an ICU stay that stands in another of its rows."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mss_app.reading.report import Findings, examples
from mss_app.reading.values.dates import midnight
from simulation.messages import Message


class Once(NamedTuple):
    rows: pd.DataFrame
    """With the ICU nights of the case's other rows: `repeated`, `further` and `outdated`."""
    repeated_rows: int
    further_surgeries: int


def count_cases_once(rows: pd.DataFrame, findings: Findings) -> Once:
    """Keeps a case's first surgery, and each day on which it was cancelled.

    A later file corrects an earlier one. Within a day of surgery, the longest ICU stay counts.
    """
    rows = rows.assign(repeated=0.0, further=0.0, outdated=0.0)
    shared = rows[rows["case_id"].duplicated(keep=False) & (rows["case_id"] != "")]
    if shared.empty:
        return Once(rows, 0, 0)
    shared = shared.assign(
        day=midnight(shared["surgery"].to_numpy()),
        whole=(shared["icu_nights"].fillna(0) + shared["ward_nights"]).fillna(
            shared["total_nights"]
        ),
        age=-shared["table"],
        shortness=-shared["icu_nights"].fillna(0),
    )
    shared = shared.assign(unfinished=shared["whole"].isna())
    versions = shared.sort_values(["unfinished", "age"], kind="stable")
    newest = versions.groupby(["case_id", "cancelled", "surgery", "specialty"])["table"]
    shared["replaced"] = versions["table"] != newest.transform("first")
    shared = shared.sort_values(["surgery", "replaced", "unfinished", "shortness", "position"])
    repeated = shared.duplicated(["case_id", "cancelled", "surgery"]) | (
        shared["cancelled"] & shared.duplicated(["case_id", "cancelled", "day"])
    )
    further = ~repeated & ~shared["cancelled"] & shared.duplicated(["case_id", "cancelled"])
    shared = shared.assign(dropped=repeated | further, is_further=further)
    rows = _with_icu_stays_of_all(rows, shared, findings)
    return Once(rows.drop(shared.index[shared["dropped"]]), int(repeated.sum()), int(further.sum()))


def _with_icu_stays_of_all(
    rows: pd.DataFrame, shared: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """The row that is kept takes the longest ICU stay of its day, and accounts for the others."""
    shared = shared.assign(label=shared.index).sort_values("cancelled", kind="stable")
    first = shared.groupby("case_id")[["label", "day", "cancelled"]].transform("first")
    shared = shared.assign(kept=first["label"])
    same_day = (shared["day"] == first["day"]) & ~shared["cancelled"]
    rivals = shared[same_day & ~shared["replaced"]].sort_values("shortness", kind="stable")
    longest = rivals.drop_duplicates("kept").set_index("kept")
    longest = longest[longest["shortness"] < shared.loc[longest.index, "shortness"]]
    whole = longest["whole"].fillna(shared.loc[longest.index, "whole"])
    stay = ["icu_nights", "claimed", "cut"]
    rows.loc[longest.index, stay] = longest[stay]
    rows.loc[longest.index, "ward_nights"] = (whole - longest["icu_nights"]).clip(lower=0)
    rows.loc[longest.index, "total_nights"] = np.nan

    # A cancelled row may well show the stay that followed the surgery on another day.
    copies = shared["cancelled"] & ~first["cancelled"] & ~shared["dropped"]
    rows.loc[shared.index[copies], "claimed"] = 0.0
    source = shared["kept"].map(longest["label"]).fillna(shared["kept"])
    others = shared[
        (shared["label"] != source) & (shared["dropped"] | ~shared["cancelled"] | copies)
    ]
    counted = rows.loc[others["kept"], "claimed"].to_numpy()
    is_later = others["is_further"] & ~same_day[others.index] & (others["claimed"] != counted)
    excess = (others["claimed"] - counted).clip(lower=0).where(others["replaced"], 0)
    excess = excess.where(same_day[others.index], 0)
    parts = pd.DataFrame(
        {
            "further": others["claimed"].where(is_later, 0),
            "outdated": excess,
            "repeated": others["claimed"].where(~is_later, 0) - excess,
        }
    )
    sums = parts.groupby(others["kept"]).sum()
    rows.loc[sums.index, list(sums)] = sums
    differing = same_day[others.index] & others["icu_in"].isna() & (others["claimed"] != counted)
    _warn_of(others[differing & ~(others["replaced"] & others["unfinished"])], findings)
    return rows


def _warn_of(differing: pd.DataFrame, findings: Findings) -> None:
    replaced = differing["replaced"]
    if len(cases := differing["case_id"][~replaced].unique()):
        findings.warn(
            Message(
                "%(count)d of the cases have several rows for one day of surgery, with different "
                "ICU stays, such as %(cases)s. Each counts once, and keeps its longest ICU stay.",
                count=len(cases),
                cases=examples(cases, most=3),
            )
        )
    if len(cases := differing["case_id"][replaced].unique()):
        findings.warn(
            Message(
                "The files disagree about the ICU stays of %(count)d of the cases, such as "
                "%(cases)s. The later file was used.",
                count=len(cases),
                cases=examples(cases, most=3),
            )
        )
