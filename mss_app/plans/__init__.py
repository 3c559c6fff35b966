"""Drafts and published plans."""
