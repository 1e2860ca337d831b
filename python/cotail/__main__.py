"""``python -m cotail`` is the ``cotail`` command."""

from cotail._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
