"""What the charts of a result have in common."""

import textwrap
from typing import Any

from mss_app.pages.charts import chart_text


def axis(title: str, **settings: Any) -> dict[str, Any]:
    return {"title": {"text": chart_text(title)}, **settings}


def wrapped(label: str, width: int = 16) -> str:
    return "<br>".join(map(chart_text, textwrap.wrap(label, width)))
