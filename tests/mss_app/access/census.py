PAGES = ("overview", "count", "close_beds", "reopen_beds", "enter_stay", "end_unconfirmed", "stay")

ROUTES = {f"census:{name}": {"manager", "icu"} for name in PAGES}
SCOPES = {"api:census": {"GET": "read"}, "api:icu_stays": {"POST": "census"}}
