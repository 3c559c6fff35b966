"""Record what this version offers to programs: `python -m scripts.release_interface`.

`tests/release` then holds every later version to it.
"""

import inspect
import json
import os
from argparse import SUPPRESS, ArgumentParser, _SubParsersAction
from collections.abc import Callable, Iterator
from dataclasses import fields, is_dataclass
from enum import Enum
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import django
from django.core.management import get_commands, load_command_class

from mss_app import __version__
from mss_app.cli import OURS

FIXTURES = Path(__file__).resolve().parents[1] / "tests" / "fixtures"
PUBLIC_MODULES = (
    "simulation",
    "quotas",
    "simulation.forecast",
    "quotas.studies",
    "mss_app.reading",
    "mss_app.history.reading",
)
PUBLIC_NAMES = (("simulation.example", "example_hospital"),)


def interface() -> dict[str, Any]:
    return {"python": python_names(), "commands": commands(), "openapi": openapi()}


def python_names() -> dict[str, Any]:
    """A list of parameters for what can be called, and `None` for what can only be read."""
    names = [(module, name) for module in PUBLIC_MODULES for name in import_module(module).__all__]
    found = {}
    for module, name in (*names, *PUBLIC_NAMES):
        thing = getattr(import_module(module), name)
        found[f"{module}.{name}"] = _parameters(thing)
        if inspect.isclass(thing):
            found |= {f"{module}.{name}.{member}": what for member, what in _members(thing)}
    return found


def _members(cls: type) -> Iterator[tuple[str, Any]]:
    own = [base for base in cls.__mro__ if base.__module__.startswith(("sim", "quotas", "mss"))]
    names = {name for base in own for name in vars(base)}
    names |= {field.name for field in fields(cls)} if is_dataclass(cls) else set()
    for name in sorted(names):
        if not name.startswith("_"):
            member = getattr(cls, name, None)
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            yield name, _parameters(member) if is_method else None


def _parameters(thing: Callable[..., Any] | object) -> list[str] | None:
    """As "KIND name", with "=" where it may be left out."""
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Enum)):
        return None
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:
        return None
    return [f"{p.kind.name} {p.name}{'=' * (p.default is not p.empty)}" for p in parameters]


def commands() -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name in OURS:
        command = load_command_class(get_commands()[name], name)
        found |= _arguments(name, command.create_parser("icu-quotas", name))
    return found


def _arguments(command: str, parser: ArgumentParser) -> dict[str, Any]:
    own: dict[str, Any] = {}
    found = {command: own}
    for place, action in enumerate(each for each in parser._actions if not each.option_strings):
        own[f"argument {place + 1}"] = action
    own |= {flag: action for action in parser._actions for flag in action.option_strings}
    for name, action in list(own.items()):
        if action.help == SUPPRESS:
            del own[name]
            continue
        own[name] = {
            "required": action.required,
            "takes_value": action.nargs != 0,
            "choices": action.choices and sorted(map(str, action.choices)),
        }
        if isinstance(action, _SubParsersAction):
            for word, inner in action.choices.items():
                found |= _arguments(f"{command} {word}", inner)
    return found


def openapi() -> Any:
    from drf_spectacular.generators import SchemaGenerator  # it needs Django's settings
    from drf_spectacular.renderers import OpenApiJsonRenderer

    schema = SchemaGenerator().get_schema(public=True)
    return json.loads(OpenApiJsonRenderer().render(schema, renderer_context={}))


def main() -> None:
    with TemporaryDirectory() as folder:
        os.environ.update(ICU_QUOTAS_DATA=folder, DJANGO_SETTINGS_MODULE="mss_app.settings")
        django.setup()
        text = json.dumps(interface(), indent=1, ensure_ascii=False)
    (FIXTURES / f"interface-{__version__}.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
