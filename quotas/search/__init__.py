"""Step 3 of the quota policy: move and swap places to lower the simulated ICU peak."""

from quotas.search.descent import improve_quotas, usual_work

__all__ = ["improve_quotas", "usual_work"]
