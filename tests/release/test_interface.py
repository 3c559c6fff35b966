"""Everything that a release offered to programs is still offered."""

import json
from copy import deepcopy

import pytest

from scripts.release_interface import FIXTURES, interface
from tests.release import breaks

RELEASES = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(FIXTURES.glob("interface-*.json"))
}
FIRST = RELEASES["interface-1.0.0"]
PARTS = {"python": breaks.in_python, "commands": breaks.in_commands, "openapi": breaks.in_openapi}


@pytest.fixture(scope="module")
def today():
    return interface()


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("release", RELEASES)
def test_nothing_that_was_released_is_missing(today, release, part):
    assert list(PARTS[part](RELEASES[release][part], today[part])) == []


def schema(document, name):
    return document["components"]["schemas"][name]


@pytest.mark.parametrize(
    ("part", "change", "found"),
    [
        ("python", lambda new: new.pop("quotas.Plan.places"), "is gone"),
        (
            "python",
            lambda new: new["quotas.compare"].insert(2, "POSITIONAL_OR_KEYWORD a="),
            "moved",
        ),
        ("python", lambda new: new["quotas.compare"].append("KEYWORD_ONLY a"), "new and required"),
        ("commands", lambda new: new["plan"].pop("--max-wait"), "is gone"),
        ("commands", lambda new: new["plan"]["--solver"]["choices"].pop(), "fewer choices"),
        ("commands", lambda new: new["plan"]["--seed"].update(required=True), "now required"),
        ("openapi", lambda new: new["paths"].pop("/api/v1/quotas/"), "is gone"),
        ("openapi", lambda new: schema(new, "Quota")["properties"].pop("free"), "free is gone"),
        (
            "openapi",
            lambda new: schema(new, "Quota")["properties"]["free"].update(type="string"),
            "another type",
        ),
        (
            "openapi",
            lambda new: schema(new, "RunRequest")["properties"]["weeks"].update(maximum=5),
            "tighter bounds",
        ),
        (
            "openapi",
            lambda new: schema(new, "RunRequest").update(required=["seed"]),
            "now required",
        ),
    ],
)
def test_a_break_is_noticed(part, change, found):
    changed = deepcopy(FIRST[part])
    change(changed)
    assert found in "\n".join(PARTS[part](FIRST[part], changed))
