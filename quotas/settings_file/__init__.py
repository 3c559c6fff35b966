"""The TOML file in which a hospital states its staffing, units, overrides and limits."""
