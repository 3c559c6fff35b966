"""Text for users that can be stored now and translated later, without Django."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, Self

_PLACEHOLDER = re.compile(r"%%|%\((?P<name>\w+)\)(?P<form>[+.\d]*[a-z])")


class Message:
    """An English sentence with named values: `Message("%(room)s is taken", room="OR 1")`.

    The template must be a literal, so that it reaches the translation catalogue. Pass numbers
    and dates as they are, not as text: each reader then gets them in their own spelling.
    """

    __slots__ = ("template", "values")

    def __init__(self, template: str, /, **values: "str | float | date | Message") -> None:
        self.template = template
        self.values = values

    def render(
        self,
        translate: Callable[[str], str] = str,
        spell_date: Callable[[date], str] = date.isoformat,
        decimal_mark: str = ".",
    ) -> str:
        def filled(placeholder: re.Match[str]) -> str:
            if not placeholder["name"]:
                return "%"
            value = self.values[placeholder["name"]]
            if isinstance(value, Message):
                return value.render(translate, spell_date, decimal_mark)
            if isinstance(value, date):
                return spell_date(value)
            text = f"%{placeholder['form']}" % (value,)
            return text if isinstance(value, str) else text.replace(".", decimal_mark)

        return _PLACEHOLDER.sub(filled, translate(self.template))

    def to_json(self) -> dict[str, Any]:
        values = {name: _stored(value) for name, value in self.values.items()}
        return {"template": self.template, "values": values}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        values = {name: _restored(value) for name, value in stored["values"].items()}
        return cls(stored["template"], **values)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"Message({self.render()!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash(self.render())


def _stored(value: str | float | date | Message) -> object:
    if isinstance(value, date):
        return {"date": date.isoformat(value)}
    return value.to_json() if isinstance(value, Message) else value


def _restored(value: str | float | Mapping[str, Any]) -> str | float | date | Message:
    if not isinstance(value, Mapping):
        return value
    return date.fromisoformat(value["date"]) if "date" in value else Message.from_json(value)


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message
