"""From a column of text to dates, lengths of stay and categories."""
