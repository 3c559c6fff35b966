from collections.abc import Iterator
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile as Received
from django.utils.translation import gettext_lazy as _

from mss_app.history.models import UploadedFile
from mss_app.pages.forms import DateInput, refusals_into
from mss_app.reading import File
from mss_app.reading.containers.files import MAX_BYTES, MEGABYTE, check_size
from mss_app.reading.p21.files import worth_unpacking

Role = UploadedFile.Role
MAX_UPLOAD_BYTES = 2 * MAX_BYTES


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Received]:
        clean_one = super().clean
        files = data if isinstance(data, list) else [data]
        return [clean_one(file) for file in files if file is not None]


class UploadForm(forms.Form):
    history = FilesField(
        label=_("Patient history"),
        help_text=_(
            "One row for each operation, with its specialty, its date and the stay after it. "
            "A year or more is best. You can choose several files, or a §21 delivery."
        ),
        required=False,
    )
    schedule = FilesField(
        label=_("Surgery schedule"),
        help_text=_("Which specialty has which room on which day, as a grid or as a list."),
        required=False,
        widget=forms.FileInput,
    )
    icu_log = FilesField(
        label=_("ICU log"),
        help_text=_(
            "One row for each stay in an ICU, with or without surgery, and its times in and out. "
            "With it, plans count every bed. It can also come on its own, or as FHIR files."
        ),
        required=False,
    )
    movements = FilesField(
        label=_("Unit movements"),
        help_text=_(
            "Only if the history has no stays: one row for each stay on a unit, with the case "
            "number, the unit, and the times in and out. FHIR files will do too."
        ),
        required=False,
    )

    delivery = FilesField(
        label=_("§21 delivery as a folder"),
        help_text=_("In place of the history. Only FALL, FAB and OPS are read from it."),
        required=False,
        allow_empty_file=True,
        widget=FilesInput({"webkitdirectory": True}),
    )

    def clean(self) -> None:
        folder = self.cleaned_data.get("delivery", [])
        own = worth_unpacking([file.name for file in folder])
        histories = self.cleaned_data.setdefault("history", [])
        histories += [file for file in folder if file.name in own and file.size]
        files = [file for role in Role for file in self.cleaned_data.get(role, [])]
        with refusals_into(self):
            for file in files:
                check_size(file.name, file.size)
        if self.errors:
            return
        if not files:
            self.add_error("history", _("Choose a history, a schedule or an ICU log."))
        elif self.cleaned_data["movements"] and not self.cleaned_data["history"]:
            self.add_error("history", _("Movements need the history that they belong to."))
        elif sum(file.size for file in files) > MAX_UPLOAD_BYTES:
            too_large = _("Together the files have more than %(limit)d MB. Upload them in parts.")
            self.add_error(None, too_large % {"limit": MAX_UPLOAD_BYTES // MEGABYTE})

    def chosen_files(self) -> Iterator[tuple[Role, File]]:
        for role in Role:
            yield from ((role, File(file.name, file.read())) for file in self.cleaned_data[role])


class PeriodForm(forms.Form):
    first = forms.DateField(label=_("From"), required=False, widget=DateInput)
    last = forms.DateField(label=_("To"), required=False, widget=DateInput)
