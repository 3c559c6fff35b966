from mss_app.plans.models.draft import Draft, DraftChange
from mss_app.plans.models.lost import LostPlaces
from mss_app.plans.models.published import PlanQuota, PlanRoom, PublishedPlan

__all__ = ["Draft", "DraftChange", "LostPlaces", "PlanQuota", "PlanRoom", "PublishedPlan"]
