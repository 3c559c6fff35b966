"""HL7 v2 on the wire: frames, headers, events and acknowledgements. Nothing here stores."""
