"""`python -m smdp_ref`."""

from smdp_ref.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
