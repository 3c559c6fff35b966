"""From rows of text to named columns: where the header is, and what each name means."""
