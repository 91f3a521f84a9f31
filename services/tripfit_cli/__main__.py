"""Lets `python -m tripfit_cli` stand for `tripfit`."""

from tripfit_cli.main import main

if __name__ == "__main__":
    main()
