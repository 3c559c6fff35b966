"""Signing in, and managing users and tokens. Their models are in `accounts`."""
