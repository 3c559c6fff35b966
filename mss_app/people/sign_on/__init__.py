"""Logging in through the hospital's directory or its OpenID Connect provider."""
