"""``python -m replication`` is the ``replication`` command."""

from replication.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
