"""Tables by day of the cycle, as lists or grids: the schedule and the quotas."""
