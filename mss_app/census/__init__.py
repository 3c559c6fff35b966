"""Who is in the ICU, and its log."""
