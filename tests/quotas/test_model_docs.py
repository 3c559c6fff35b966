import re
from pathlib import Path
from pkgutil import resolve_name

PAGE = Path(__file__).parents[2] / "docs" / "model.md"


def test_every_function_that_the_model_page_names_exists():
    names = re.findall(r"`((?:quotas|simulation)\.[\w.]+)`", PAGE.read_text(encoding="utf-8"))
    assert names
    assert all(callable(resolve_name(name)) for name in names)
