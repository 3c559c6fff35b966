"""The ICU day by day: beds, unplanned patients, cancellations, and the rules that give places."""
