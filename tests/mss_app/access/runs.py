NAMES = ("list", "new", "start", "detail", "report", "repeat", "curve", "start_curve")
ROUTES = {f"runs:{name}": {"manager"} for name in NAMES}
