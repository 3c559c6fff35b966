"""Bookings and quotas, arranged for pages."""
