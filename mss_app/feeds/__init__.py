"""The HL7 listener, which keeps the census from a hospital's ADT messages."""
