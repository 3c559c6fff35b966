USERS = {"manager", "coordinator", "icu", "viewer"}

ROUTES = {
    "accounts:login": USERS | {"anonymous"},
    "accounts:first_manager": USERS | {"anonymous"},
    "accounts:code": USERS | {"anonymous"},
    "accounts:oidc_start": USERS | {"anonymous"},
    "accounts:oidc_callback": USERS | {"anonymous"},
    "accounts:logout": USERS,
    "accounts:profile": USERS,
    "accounts:password": USERS,
    "accounts:second_factor": USERS,
    "accounts:remove_second_factor": {"manager"},
    "accounts:audit_export": {"manager"},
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
