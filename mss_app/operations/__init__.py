"""Running an installation: serving, health, backups and retention."""
