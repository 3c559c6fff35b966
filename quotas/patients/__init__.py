"""Patient-level quotas: how many places each specialty gets, and on which days."""
