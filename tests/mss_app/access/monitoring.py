ROLES = {"manager", "coordinator", "icu", "viewer"}
ROUTES = {
    "monitoring:overview": ROLES,
    "monitoring:before_after": ROLES,
    "monitoring:forecast": ROLES,
    "monitoring:new_run": {"manager"},
}
