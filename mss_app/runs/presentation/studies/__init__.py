"""Each study as sentences, tables and charts."""
