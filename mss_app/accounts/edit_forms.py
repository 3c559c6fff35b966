"""A form that remembers what it showed, so that saving can notice somebody else's change."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import parse_qsl, urlencode

from django import forms
from django.http import HttpRequest, QueryDict

from mss_app.accounts import edits
from mss_app.accounts.audit_log import readable
from mss_app.pages.forms import refusals_into


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


class EditForm(forms.Form):
    """Render it with accounts/edit_head.html, which lists the other person's values."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: QueryDict | None, stored: edits.Values) -> None:
        seen = {name: edits.fingerprint(value) for name, value in stored.items()}
        super().__init__(
            None if data is None else data.copy(), initial={**stored, "seen": urlencode(seen)}
        )
        self.names = list(stored)
        self.theirs: list[tuple[str, str]] = []

    def clean_seen(self) -> edits.Seen | None:
        return dict(parse_qsl(self.cleaned_data["seen"], keep_blank_values=True)) or None

    def typed(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.names if name in self.cleaned_data}

    @contextmanager
    def saving(self) -> Iterator[edits.Seen | None]:
        """Gives `seen` for the action, and shows the action's refusal in the form."""
        with refusals_into(self):
            try:
                yield self.cleaned_data["seen"]
            except edits.Clash as clash:
                self.theirs = [(readable(k), readable(v)) for k, v in clash.theirs.items()]
                self.data["seen"] = urlencode(clash.seen)  # type: ignore[index]
                raise
