"""What all of the REST API shares. Each app keeps its own endpoints in its api.py."""
