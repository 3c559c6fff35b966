"""Who may use which place on which date. Nothing here writes."""
