"""Reads who was on which unit from FHIR R4 `Encounter` and `Location` resources."""
