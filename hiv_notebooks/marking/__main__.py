"""Run `python -m hiv_notebooks.marking mark FOLDER`, or `handout`."""

import sys

from hiv_notebooks.marking import main

main(sys.argv[1:])
