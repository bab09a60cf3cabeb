"""`python -m coupling` is the `wellcast` command."""

from coupling.cli.main import main

if __name__ == "__main__":
    main()
