"""The dated quota calendar, its exceptions and its bookings."""
