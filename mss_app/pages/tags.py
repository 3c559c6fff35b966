"""Tags and filters that every template has."""

import json

from django import template
from django.core.serializers.json import DjangoJSONEncoder
from django.utils.html import format_html

from mss_app.pages.charts import Figure
from mss_app.refusals import translate

register = template.Library()
register.filter("message", translate)


@register.simple_tag
def chart(figure: Figure, description: str) -> str:
    return format_html(
        '<div class="chart" role="img" aria-label="{}" data-figure="{}"></div>',
        description,
        json.dumps(figure, cls=DjangoJSONEncoder, allow_nan=False),
    )
