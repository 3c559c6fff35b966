"""What a program written against one interface would miss in another. Each yields the breaks."""

LOWER_BOUNDS = ("minimum", "minLength", "minItems")
UPPER_BOUNDS = ("maximum", "maxLength", "maxItems")


def in_python(old, new):
    for name, was in old.items():
        if name not in new:
            yield f"{name} is gone"
        elif was is not None:
            yield from (f"{name}: {fault}" for fault in _in_call(was, new[name] or []))


def _in_call(old, new):
    old, new = ([_parameter(text) for text in each] for each in (old, new))
    by_name = {name: (kind, optional) for kind, name, optional in new}
    for place, (kind, name, optional) in enumerate(old):
        if name not in by_name:
            yield f"{name} is gone"
        elif kind.startswith("POSITIONAL") and [each[:2] for each in new[place : place + 1]] != [
            (kind, name)
        ]:
            yield f"{name} has moved"
        elif optional and not by_name[name][1]:
            yield f"{name} is now required"
    known = {name for _, name, _ in old}
    for kind, name, optional in new:
        if name not in known and not optional and not kind.startswith("VAR"):
            yield f"{name} is new and required"


def _parameter(text):
    kind, name = text.split()
    return kind, name.removesuffix("="), name.endswith("=")


def in_commands(old, new):
    for command, arguments in old.items():
        offered = new.get(command, {})
        for name, was in arguments.items():
            now = offered.get(name)
            if now is None or now["takes_value"] != was["takes_value"]:
                yield f"{command} {name} is gone"
            elif now["choices"] and not (was["choices"] and {*was["choices"]} <= {*now["choices"]}):
                yield f"{command} {name} has fewer choices"
        for name, now in offered.items():
            if now["required"] and not arguments.get(name, {}).get("required"):
                yield f"{command} {name} is now required"


def in_openapi(old, new):
    old, new = (_resolved(each["paths"], each) for each in (old, new))
    for path, methods in old.items():
        for method, was in methods.items():
            if now := new.get(path, {}).get(method):
                yield from (f"{method} {path}: {fault}" for fault in _in_operation(was, now))
            else:
                yield f"{method} {path} is gone"


def _in_operation(old, new):
    if old["operationId"] != new["operationId"]:
        yield "it has another id"
    yield from _in_schema(_parameters(old), _parameters(new), "parameters", sent=True)
    if new.get("requestBody", {}).get("required") and "requestBody" not in old:
        yield "a body is now required"
    bodies = {"body": (old.get("requestBody", {}), new.get("requestBody"))}
    bodies |= {code: (was, new["responses"].get(code)) for code, was in old["responses"].items()}
    for name, (was, now) in bodies.items():
        if was and now is None:
            yield f"{name} is gone"
            continue
        for header in was.get("headers", {}).keys() - (now or {}).get("headers", {}).keys():
            yield f"{name} lacks {header}"
        for media, content in was.get("content", {}).items():
            schema = now.get("content", {}).get(media, {}).get("schema")
            yield from _in_schema(content["schema"], schema, name, sent=name == "body")


def _parameters(operation):
    given = operation.get("parameters", [])
    return {
        "properties": {each["name"]: each["schema"] for each in given},
        "required": [each["name"] for each in given if each.get("required")],
    }


def _in_schema(old, new, where, *, sent):
    """What is sent may only get looser. What is received keeps its fields and their types."""
    if new is None:
        yield f"{where} is gone"
        return
    narrow, wide = (old, new) if sent else (new, old)
    if _types(old) and _types(wide) and not _types(narrow) <= _types(wide):
        yield f"{where} has another type"
    for name in {*wide.get("required", ())} - {*narrow.get("required", ())}:
        yield f"{where}.{name} is now {'required' if sent else 'optional'}"
    if "enum" in new and not {*old.get("enum", [None] * sent)} <= {*new["enum"]}:
        yield f"{where} has fewer values"
    if sent and (
        any(key in new and new[key] > old.get(key, -float("inf")) for key in LOWER_BOUNDS)
        or any(key in new and new[key] < old.get(key, float("inf")) for key in UPPER_BOUNDS)
    ):
        yield f"{where} has tighter bounds"
    for name, inner in old.get("properties", {}).items():
        now = new.get("properties", {}).get(name)
        yield from _in_schema(inner, now, f"{where}.{name}", sent=sent)
    for key in ("items", "additionalProperties"):
        if isinstance(old.get(key), dict) and old[key]:
            yield from _in_schema(old[key], new.get(key), f"{where}[]", sent=sent)
    for key in ("oneOf", "anyOf"):
        for inner in old.get(key, ()):
            if all(any(_in_schema(inner, now, "", sent=sent)) for now in new.get(key, [new])):
                yield f"{where} has lost a form"


def _types(schema):
    kind = schema.get("type", [])
    kinds = {kind} if isinstance(kind, str) else set(kind)
    return kinds | {"null"} if kinds and schema.get("nullable") else kinds


def _resolved(node, document):
    """With every reference replaced by what it points to."""
    if isinstance(node, list):
        return [_resolved(each, document) for each in node]
    if not isinstance(node, dict):
        return node
    resolved = {key: _resolved(value, document) for key, value in node.items()}
    if reference := resolved.pop("$ref", None):
        resolved |= _resolved(document["components"]["schemas"][reference.split("/")[-1]], document)
    for part in resolved.pop("allOf", ()):
        resolved = part | resolved
    return resolved
