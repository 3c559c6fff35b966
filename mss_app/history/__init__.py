"""Cases, and reading them from files."""
