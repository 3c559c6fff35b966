"""From rows that say who was on which unit to movements, and to the ICU log."""
