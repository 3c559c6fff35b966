"""The schedule editor and the set-up pages."""
