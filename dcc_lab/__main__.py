"""`python -m dcc_lab` is the `dcc` command."""

from dcc_lab.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
