"""From uploaded files to stored cases: read, show, correct, import and take out again."""
