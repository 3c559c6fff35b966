"""From columns to cases: one for each case number, each with its stay."""
