"""Formats in which the pages differ from Django's own."""
