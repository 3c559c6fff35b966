EVERYONE = {"manager", "coordinator", "icu", "viewer"}
MANAGERS = {"manager"}

ROUTES = {
    "plans:versions": EVERYONE,
    "plans:version": EVERYONE,
    "plans:print": EVERYONE,
    "plans:csv": EVERYONE,
    "plans:xlsx": EVERYONE,
    "plans:report": EVERYONE,
    "plans:adopt": MANAGERS,
    "plans:return": MANAGERS,
    "plans:mend": MANAGERS,
    "plans:version_brief": EVERYONE,
    "plans:version_chiefs": EVERYONE,
    "plans:brief": MANAGERS,
    "plans:chiefs": MANAGERS,
    "plans:drafts": MANAGERS,
    "plans:agreed": MANAGERS,
    "plans:compare": MANAGERS,
    "plans:from_today": MANAGERS,
    "plans:from_run": MANAGERS,
    "plans:from_version": MANAGERS,
    "plans:draft": MANAGERS,
    "plans:preview": MANAGERS,
    "plans:rename": MANAGERS,
    "plans:delete": MANAGERS,
    "plans:publish": MANAGERS,
}
