"""The ICU Quotas web application and command line."""

__version__ = "1.1.0"
