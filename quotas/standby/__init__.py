"""Searches that judge a table by simulating it day by day: the `standby` policy, and repairs."""
