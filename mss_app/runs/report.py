"""A result as one HTML file that opens offline."""

from functools import cache
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from mss_app import __version__

STYLES = ("css/app.css", "css/runs.css")
SCRIPTS = ("plotly/plotly.min.js", "js/charts.js", "js/runs.js")


def html_file(template: str, **context: Any) -> str:
    """Render a template that extends runs/report_base.html."""
    frame = {"styles": inlined(STYLES), "scripts": inlined(SCRIPTS), "version": __version__}
    return render_to_string(template, frame | context)


@cache
def inlined(names: tuple[str, ...]) -> list[SafeString]:
    texts = (Path(str(finders.find(name))).read_text(encoding="utf-8") for name in names)
    # Inside a script element, these two would end it early or keep it from ending.
    return [
        SafeString(text.replace("</script", r"<\/script").replace("<!--", r"\x3C!--"))
        for text in texts
    ]
