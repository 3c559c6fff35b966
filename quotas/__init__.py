"""Block types and ICU quotas: optimise them, check them, compare them."""
