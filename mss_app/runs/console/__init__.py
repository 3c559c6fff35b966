"""What the commands `plan`, `evaluate` and `study` share. They work on files alone."""
