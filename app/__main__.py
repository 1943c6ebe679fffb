"""`python -m app` is the `harvest-frontier` command."""

from app.cli import main

if __name__ == "__main__":
    main()
