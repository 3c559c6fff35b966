"""Background work, its progress and its recovery."""
