"""The pages on which a manager compares plans."""
