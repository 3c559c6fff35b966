MANAGER = {"manager"}
ROUTES = {
    "history:overview": MANAGER,
    "history:specialty": MANAGER,
    "history:remove_import": MANAGER,
    "history:propose_schedule": MANAGER,
    "history:upload": MANAGER,
    "history:forget": MANAGER,
    "history:review": MANAGER,
    "history:discard": MANAGER,
    "history:skipped_rows": MANAGER,
}
