USERS = {"manager", "coordinator", "icu", "viewer"}

ROUTES = {
    "accounts:login": USERS | {"anonymous"},
    "accounts:first_manager": USERS | {"anonymous"},
    "accounts:logout": USERS,
    "accounts:profile": USERS,
    "accounts:password": USERS,
    "accounts:users": {"manager"},
    "accounts:new_user": {"manager"},
    "accounts:user": {"manager"},
    "accounts:reset_password": {"manager"},
    "accounts:tokens": {"manager"},
    "accounts:new_token": {"manager"},
    "accounts:revoke_token": {"manager"},
    "accounts:audit": {"manager"},
    "accounts:audit_entry": {"manager"},
}
