"""Backups that move between SQLite and PostgreSQL, and from older versions to newer ones."""
