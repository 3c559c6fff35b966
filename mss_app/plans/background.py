from typing import Any

from mss_app.jobs.registry import job
from mss_app.jobs.work import Work
from mss_app.plans.optimising import optimise_rest


@job("plans.optimise", long=True)
def optimise(work: Work) -> dict[str, Any]:
    return optimise_rest(work)
