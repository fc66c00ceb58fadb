"""`python -m revcomp`."""

from revcomp.cli.main import main

if __name__ == "__main__":
    main()
