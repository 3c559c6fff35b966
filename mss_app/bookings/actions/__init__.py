"""Every change to bookings and dated quotas, for pages, API and feeds alike."""
