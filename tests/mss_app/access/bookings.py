MANAGER = {"manager"}
THOSE_WHO_BOOK = {"manager", "coordinator"}
THOSE_WHO_ORDER = {"manager", "icu"}

ROUTES = {
    "bookings:mine": THOSE_WHO_BOOK,
    "bookings:specialty": THOSE_WHO_BOOK,
    "bookings:day": THOSE_WHO_BOOK,
    "bookings:book": THOSE_WHO_BOOK,
    "bookings:find": THOSE_WHO_BOOK,
    "bookings:read_news": THOSE_WHO_BOOK,
    "bookings:booking": THOSE_WHO_BOOK,
    "bookings:move": THOSE_WHO_BOOK,
    "bookings:cancel": THOSE_WHO_BOOK,
    "bookings:performed": THOSE_WHO_BOOK,
    "bookings:reference": THOSE_WHO_BOOK,
    "bookings:stop_waiting": THOSE_WHO_BOOK,
    "bookings:take_back": THOSE_WHO_BOOK,
    "bookings:use_pool": THOSE_WHO_BOOK,
    "bookings:keep": MANAGER,
    "bookings:week": {"manager", "coordinator", "icu", "viewer"},
    "bookings:exceptions": MANAGER,
    "bookings:add_exception": MANAGER,
    "bookings:withdraw_exception": MANAGER,
    "bookings:misfits": MANAGER,
    "bookings:priority": {"manager", "coordinator", "icu"},
    "bookings:free_beds": THOSE_WHO_ORDER,
    "bookings:set_rank": THOSE_WHO_ORDER,
}
