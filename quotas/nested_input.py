"""Reads nested tables, from TOML or JSON, and refuses what is wrong by its name."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

from quotas.values import BOUNDS, check_choice, shown, suggestion
from simulation.messages import InputError, Message


@dataclass(frozen=True)
class NestedValue:
    """A value, and where it stands: `limits.places[2].minimum`."""

    value: object
    name: str = ""

    def table(
        self, keys: Iterable[str] | None = None, *, needs: Iterable[str] = ()
    ) -> dict[str, Self]:
        """The entries that are given. Only `keys` are allowed, or any if those are `None`."""
        if not isinstance(self.value, Mapping):
            raise self.refusal(Message("a table of names and values"))
        entries = {str(key): self._at(str(key), value) for key, value in self.value.items()}
        allowed = list(entries if keys is None else keys)
        if unknown := [key for key in entries if key not in allowed]:
            name, hint = entries[unknown[0]].name, suggestion(unknown[0], allowed)
            raise InputError(
                Message("There is no setting %(name)s. %(hint)s", name=name, hint=hint)
            )
        entries = {key: entry for key, entry in entries.items() if entry.value is not None}
        if missing := [self._at(key, None).name for key in needs if key not in entries]:
            raise InputError(Message("%(name)s is missing. Add it.", name=missing[0]))
        return entries

    def named(self) -> dict[str, Self]:
        """A table whose keys are the user's own names, such as specialties."""
        return {NestedValue(key, each.name).text(): each for key, each in self.table().items()}

    def each(self) -> list[Self]:
        """The items of a list, counted from 1. A value on its own is a list of one."""
        if not isinstance(self.value, list | tuple):
            return [self]
        return [type(self)(item, f"{self.name}[{n}]") for n, item in enumerate(self.value, 1)]

    def number(self, kind: str) -> float:
        """Within `BOUNDS[kind]`."""
        return BOUNDS[kind].check(self.value, self.name)

    def whole(self, kind: str) -> int:
        return int(self.number(kind))

    def text(self) -> str:
        """A name. Rooms are often plain numbers."""
        if type(self.value) not in (str, int) or not (text := " ".join(str(self.value).split())):
            raise self.refusal(Message("a name in quotation marks"))
        return text

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            raise self.refusal(Message("true or false, without quotation marks"))
        return self.value

    def choice(self, choices: Iterable[str]) -> str:
        value = self.value.strip().lower() if isinstance(self.value, str) else self.value
        return check_choice(value, choices, self.name)

    def refusal(self, wanted: Message) -> InputError:
        return InputError(
            Message(
                "%(name)s must be %(wanted)s, but is %(value)s.",
                name=self.name,
                wanted=wanted,
                value=shown(self.value),
            )
        )

    def _at(self, key: str, value: object) -> Self:
        key = key if key.replace("-", "_").isidentifier() else f'"{key[:60]}"'
        return type(self)(value, f"{self.name}.{key}" if self.name else key)
