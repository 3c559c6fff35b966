"""The pages for logging in, users, tokens and the audit log."""
