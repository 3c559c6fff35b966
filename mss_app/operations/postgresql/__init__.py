"""Django's PostgreSQL backend, with deadlines and with the settings that bookings rely on."""
