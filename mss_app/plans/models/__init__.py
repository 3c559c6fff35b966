from mss_app.plans.models.published import PlanQuota, PublishedPlan

__all__ = ["PlanQuota", "PublishedPlan"]
