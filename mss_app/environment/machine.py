"""What this machine says of itself."""

from tzlocal import get_localzone_name


def zone_of_machine() -> str:
    """Ask before Django has its settings: it then sets `TZ`, which hides the machine's zone."""
    try:
        name = get_localzone_name() or "UTC"
    except (LookupError, ValueError, OSError):
        return "UTC"
    return "UTC" if name == "Etc/UTC" else name
