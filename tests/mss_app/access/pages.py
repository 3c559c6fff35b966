ROLES = {"manager", "coordinator", "icu", "viewer"}
ROUTES = {"home": ROLES, "set_language": ROLES | {"anonymous"}}
