"""Specialties, rooms, units and the schedule."""
