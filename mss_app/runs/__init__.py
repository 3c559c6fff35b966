"""Comparisons and studies: starting them, and showing their results."""
