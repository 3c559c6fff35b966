"""How the quotas work in practice, and the ICU forecast."""
