ROUTES = {"operations:health": {"manager", "coordinator", "icu", "viewer", "anonymous"}}
