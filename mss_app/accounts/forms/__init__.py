"""The forms of the account pages, and the base of all forms that edit stored values."""
