"""`python -m episeries` is the `episeries` command."""

from _episeries_command import main

if __name__ == "__main__":
    main()
