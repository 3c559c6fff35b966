NAMES = ("list", "new", "start", "detail", "section", "report", "brief", "chiefs", "repeat")
STUDIES = ("study", "start_study", "study_report")
ROUTES = {f"runs:{name}": {"manager"} for name in (*NAMES, *STUDIES)}
