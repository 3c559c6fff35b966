"""Every route of the application, and a walk through its pages."""

import re
from collections import Counter
from html import unescape
from urllib.parse import urldefrag, urljoin, urlsplit

from django.urls import URLResolver, get_resolver, resolve

LINK = re.compile(r'\s(?:href|hx-get)="([^"]*)"')


def all_routes(patterns=None, prefix="", converters=None):
    """`(name, {argument: converter}, view)` for each."""
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        arguments = (converters or {}) | entry.pattern.converters
        if isinstance(entry, URLResolver):
            inner = f"{prefix}{entry.namespace}:" if entry.namespace else prefix
            yield from all_routes(entry.url_patterns, inner, arguments)
        else:
            yield f"{prefix}{entry.name or entry.pattern}", arguments, entry.callback


def crawl(client, *starts, per_route=3):
    """Follow the links as a user would, and give each page and download. None may be broken."""
    waiting, seen, visits = ["/", *starts], set(), Counter()
    for url in waiting:
        parts = urlsplit(url)
        if url in seen or parts.scheme or parts.path.startswith(("/static/", "/api/")):
            continue
        seen.add(url)
        route = resolve(parts.path).view_name
        visits[route] += 1
        if visits[route] > per_route:
            continue
        response = client.get(url, follow=True)
        assert response.status_code == 200, url
        yield route, response
        if "html" in response["Content-Type"] and "Content-Disposition" not in response:
            here = response.request["PATH_INFO"]
            links = (unescape(link) for link in LINK.findall(response.text))
            waiting += (urldefrag(urljoin(here, link)).url for link in links)
