EVERYBODY = {"manager", "coordinator", "icu", "viewer", "anonymous"}

# The metrics ask for a token of their own: see operations/test_metrics.py.
ROUTES = {"operations:health": EVERYBODY, "operations:metrics": EVERYBODY}
