ROUTES = {
    "feeds:status": {"manager", "coordinator", "icu", "viewer"},
    "feeds:save_codes": {"manager"},
}
