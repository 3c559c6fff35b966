"""The hospital as plain data, and the simulation of its ICUs and wards."""
