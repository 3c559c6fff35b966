#!/usr/bin/env python
"""The same program as `icu-quotas`."""

from mss_app.cli import main

if __name__ == "__main__":
    main()
