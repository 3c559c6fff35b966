"""Send a page's form back as a browser would."""

from html.parser import HTMLParser


class _Entries(HTMLParser):
    def __init__(self):
        super().__init__()
        self.found = {}
        self._select = None

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        name, value = attributes.get("name"), attributes.get("value")
        if tag == "select":
            self._select = name
        elif tag == "option" and self._select:
            if "selected" in attributes or self._select not in self.found:
                self.found[self._select] = [value]
        elif tag == "input" and name:
            if attributes.get("type") not in ("checkbox", "radio"):
                self.found[name] = [value or ""]
            elif "checked" in attributes:
                self.found.setdefault(name, []).append(value or "on")


def entries_of(html):
    entries = _Entries()
    entries.feed(html)
    return entries.found


def submit(client, page, **changes):
    """Post all that the page's inputs hold, with some changes, to the page's own address."""
    return client.post(page.request["PATH_INFO"], entries_of(page.text) | changes)


def edit(client, url, **changes):
    return submit(client, client.get(url), **changes)


def errors(response):
    return {field: " ".join(texts) for field, texts in response.context["form"].errors.items()}
