#!/usr/bin/env python
"""The `heliocal` command, from a checkout."""

from heliocal.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
