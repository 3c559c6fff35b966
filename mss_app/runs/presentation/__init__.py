"""One presentation of a result, made from its JSON, for terminal, report and web page."""
