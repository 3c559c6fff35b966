EVERYBODY = {"anonymous", "manager", "coordinator", "icu", "viewer"}
ANY_SCOPE = {"read", "book", "history", "plan", "census"}
READ_OR_PLAN = {"read", "plan"}

ROUTES = {"api:schema": EVERYBODY, "api:docs": EVERYBODY, "api:unknown": EVERYBODY}
SCOPES = {
    "api:quotas": {"GET": "read"},
    "api:next_free_dates": {"GET": "read"},
    "api:priority_list": {"GET": "read"},
    "api:bookings": {"GET": {"read", "book"}},
    "api:booking": {"GET": "book", "PUT": "book", "PATCH": "book", "DELETE": "book"},
    "api:waiting_list": {"GET": {"read", "book"}},
    "api:waiting": {"PUT": "book", "DELETE": "book"},
    "api:offers": {"GET": {"read", "book"}},
    "api:offer": {"PATCH": "book"},
    "api:board": {"GET": {"read", "census"}, "PATCH": "census"},
    "api:decision": {"PUT": "census"},
    "api:cases": {"POST": "history"},
    "api:specialties": {"GET": ANY_SCOPE},
    "api:rooms": {"GET": ANY_SCOPE},
    "api:units": {"GET": ANY_SCOPE},
    "api:schedule": {"GET": READ_OR_PLAN, "PUT": "plan"},
    "api:forecast": {"GET": "read"},
    "api:monitoring": {"GET": "read"},
    "api:against_plan": {"GET": "read"},
    "api:workload": {"GET": "read"},
    "api:plans": {"GET": READ_OR_PLAN, "POST": "plan"},
    "api:plan": {"GET": READ_OR_PLAN},
    "api:plan_in_force": {"GET": READ_OR_PLAN},
    "api:scores": {"POST": "plan"},
    "api:runs": {"GET": "plan", "POST": "plan"},
    "api:run": {"GET": "plan"},
    "api:cancel_run": {"POST": "plan"},
}
