"""The form on which a manager corrects how an upload was read. Its fields follow the preview."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from mss_app.history.models import Upload
from mss_app.hospital.models import NAME_LENGTH
from mss_app.reading import ReadingMapping
from mss_app.reading.containers.encoding import CODE_PAGES, USUAL_ENCODINGS
from mss_app.reading.mapping import COLUMN_FIELDS, IGNORE, ops_codes
from mss_app.reading.report import ADMISSION_NAMES, ORDER_NAMES
from mss_app.reading.spelling import tidy
from mss_app.refusals import translate
from simulation.messages import InputError

TITLES = {
    "columns": _("Columns of the history"),
    "movement_columns": _("Columns of the movements"),
    "icu_log_columns": _("Columns of the ICU log"),
    "schedule_columns": _("Columns of the schedule"),
    "urgency": _("Urgency"),
    "status": _("Status"),
    "units": _("Units"),
    "admission_types": _("Admission types"),
    "specialties": _("Specialties"),
}
SWITCHES = {
    "calendar_days": _("Take one day off the ICU days, which count both end days"),
    "cut_icu_days": _("Keep rows with too many ICU days, cut to the stay after surgery"),
    "match_without_zeros": _("Match case numbers that differ only in leading zeros"),
    "complete_weeks": _("Keep only the complete weeks of a §21 delivery"),
}
_HINTS = {
    "units": _("Guessed from their names. Check that every ICU is marked as one."),
    "specialties": _("To join two, or to replace a code, give them the same name."),
}
_VALUES = {
    "urgency": {"elective": _("Elective"), "emergency": _("Emergency")},
    "status": {
        "performed": _("Performed"),
        "cancelled": _("Cancelled"),
        "planned": _("Only planned"),
    },
    "units": {
        "icu": _("ICU"),
        "ward": _("Ward"),
        "theatre": _("Theatre or recovery"),
        "discharged": _("Left the hospital"),
    },
}
_MOST_PER_TOPIC = 1_000


def meanings_of(topic: str) -> dict[str, StrOrPromise]:
    """What a text of this topic can stand for, in the user's words."""
    if topic in COLUMN_FIELDS:
        fields = {key: translate(field.label) for key, field in COLUMN_FIELDS[topic].items()}
        return {IGNORE: _("Not used"), **fields}
    if topic == "admission_types":
        return {kind: translate(name) for kind, name in ADMISSION_NAMES.items() if kind}
    return dict(_VALUES.get(topic, {}))


@dataclass(frozen=True)
class Group:
    title: StrOrPromise
    hint: StrOrPromise
    fields: list[forms.BoundField]
    unused: list[forms.BoundField]


class CorrectionsForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, upload: Upload, data: QueryDict | None = None) -> None:
        super().__init__(data, initial={"revision": upload.revision})
        self._mapping = ReadingMapping.from_json(upload.mapping)
        parts = list((upload.preview or {}).values())
        self.asks_date_order = any(part["asks_date_order"] for part in parts)
        layouts = [layout for part in parts for layout in part["layouts"]]
        self._add_file_settings(layouts)
        self._offers = {k: v for part in parts for k, v in part.get("offers", {}).items()}
        for name, label in SWITCHES.items():
            if (is_on := getattr(self._mapping, name)) or name in self._offers:
                self.fields[name] = forms.BooleanField(label=label, initial=is_on, required=False)
        self._questions: dict[str, tuple[str, str]] = {}
        """By name of the field: the topic, and the column that is asked for."""
        for layout in layouts:
            self._ask_for_missing_columns(layout)
        self._texts: dict[str, dict[str, str]] = {}
        """By topic and name of the field: the text in the file."""
        for topic, meanings in _met(parts):
            self._texts[topic] = {}
            for number, (text, meaning) in enumerate(list(meanings.items())[:_MOST_PER_TOPIC]):
                self._texts[topic][f"{topic}-{number}"] = text
                self.fields[f"{topic}-{number}"] = _field(topic, text, meaning)

    def _add_file_settings(self, layouts: list[dict[str, Any]]) -> None:
        if self.asks_date_order or any(layout["date_order"] for layout in layouts):
            orders = [(order, translate(name)) for order, name in ORDER_NAMES.items()]
            self.fields["date_order"] = forms.ChoiceField(
                label=_("How are the dates written?"),
                choices=orders if self.asks_date_order else [("", _("as the file shows")), *orders],
                initial=None if self.asks_date_order else self._mapping.date_order or "",
                required=self.asks_date_order,
                widget=forms.RadioSelect if self.asks_date_order else forms.Select,
            )
        if not all(layout["setting"] for layout in layouts):
            self.fields["excluded_ops"] = forms.CharField(
                label=_("OPS codes that are no operations"),
                help_text=_("For work at the bedside, such as 5-311 or 5-431.2."),
                initial=", ".join(self._mapping.excluded_ops),
                required=False,
            )
        guessed = {layout["encoding"] for layout in layouts} - {"", *USUAL_ENCODINGS}
        if guessed or self._mapping.encoding:
            self.fields["encoding"] = forms.ChoiceField(
                label=_("Code page"),
                choices=[("", _("as the file shows")), *((page, page) for page in CODE_PAGES)],
                initial=self._mapping.encoding,
                required=False,
            )

    def clean_excluded_ops(self) -> list[str]:
        try:
            return ops_codes(self.cleaned_data["excluded_ops"])
        except InputError as error:
            raise forms.ValidationError(translate(error.message)) from None

    def _ask_for_missing_columns(self, layout: dict[str, Any]) -> None:
        """Not for the stays: several kinds of column would do for them."""
        topic = layout["setting"]
        unused = [(header, header) for header, to in layout["columns"].items() if not to]
        for missing in layout["missing"]:
            if topic and unused and not missing.endswith("_days"):
                question = _("Which column of %(file)s holds “%(field)s”?")
                self._questions[f"missing-{topic}-{missing}"] = topic, missing
                self.fields[f"missing-{topic}-{missing}"] = forms.ChoiceField(
                    label=question % {"file": layout["file"], "field": meanings_of(topic)[missing]},
                    choices=[("", _("Please choose")), *unused],
                    required=False,
                )

    def questions(self) -> list[forms.BoundField]:
        return [self[name] for name in self._questions]

    def switches(self) -> list[tuple[forms.BoundField, dict[str, Any] | None]]:
        """Those that are on or offered, the latter with the reason."""
        return [(self[name], self._offers.get(name)) for name in SWITCHES if name in self.fields]

    def groups(self) -> Iterator[Group]:
        for topic, texts in self._texts.items():
            fields = [self[name] for name in texts]
            unused = [f for f in fields if topic in COLUMN_FIELDS and f.initial == IGNORE]
            used = [field for field in fields if field not in unused]
            yield Group(TITLES[topic], _HINTS.get(topic, ""), used, unused)

    def mapping(self) -> ReadingMapping:
        """The upload's mapping, with what was changed here."""
        changed = {name: self.cleaned_data[name] for name in self.changed_data}
        settings: dict[str, Any] = {
            name: changed[name] or None for name in ("date_order", "encoding") if name in changed
        }
        settings |= {name: changed[name] for name in (*SWITCHES, "excluded_ops") if name in changed}
        mapping = replace(self._mapping, **settings)
        for topic, texts in self._texts.items():
            given = {text: tidy(changed[name]) for name, text in texts.items() if changed.get(name)}
            if topic in COLUMN_FIELDS:
                # The column that an earlier correction chose makes way.
                taken = set(given.values()) - {IGNORE}
                former = (text for name, text in texts.items() if self[name].initial in taken)
                mapping = mapping.updated(topic, dict.fromkeys(former))
            mapping = mapping.updated(topic, given)
        for name, (topic, missing) in self._questions.items():
            if name in changed:
                mapping = mapping.updated(topic, {changed[name]: missing})
        return mapping


def _met(parts: list[dict[str, Any]]) -> Iterator[tuple[str, Mapping[str, str | None]]]:
    """By topic: each text that the files have, and what it was taken for."""
    met: dict[str, dict[str, str | None]] = defaultdict(dict)
    for part in parts:
        for layout in part["layouts"]:
            columns = met[layout["setting"]]
            columns |= {name: to or columns.get(name) for name, to in layout["columns"].items()}
        for topic, meanings in part["meanings"].items():
            met[topic] |= meanings
    return ((topic, met[topic]) for topic in TITLES if met[topic])


def _field(topic: str, text: str, meaning: str | None) -> forms.Field:
    if topic == "specialties":
        return forms.CharField(
            label=text,
            initial=meaning,
            required=False,
            max_length=NAME_LENGTH,
            widget=forms.TextInput({"list": "specialty-names", "autocomplete": "off"}),
        )
    choices = list(meanings_of(topic).items())
    if topic in COLUMN_FIELDS:
        meaning = meaning or IGNORE
    elif meaning is None:
        choices.insert(0, ("", _("Not known: please choose")))
    return forms.ChoiceField(label=text, choices=choices, initial=meaning, required=False)
