"""The forms for users, passwords, tokens and the audit log."""
