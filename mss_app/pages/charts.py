"""Plotly figures as plain dictionaries; static/js/charts.js gives them the product's look."""

from html import escape
from typing import Any

Figure = dict[str, Any]

BRAND = "#0b6470"
BRAND_LIGHT = "rgba(11, 100, 112, 0.18)"
NEUTRAL = "#6b7a86"
DANGER = "#b3261e"
SERIES = (NEUTRAL, "#b5651d", "#3567b8", "#7d4fa8", BRAND, "#2c7533")


def figure(traces: list[dict[str, Any]], **layout: Any) -> Figure:
    return {"data": traces, "layout": layout}


def chart_text(text: str) -> str:
    """Plotly reads tags and %{fields} in labels, so users' text must be escaped."""
    return escape(text, quote=False).replace("%{", "%&#123;")
