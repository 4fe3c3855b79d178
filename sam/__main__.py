"""`python -m sam`, for machines where another program is called `sam`."""

from sam.cli import main

main()
