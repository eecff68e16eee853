"""`python -m effset` is the `effset` command."""

from effset.cli import main

if __name__ == "__main__":
    main()
