"""Set a paper's printed values against recomputed ones, and reach a verdict on each."""

from hiv_notebooks.claims._check import check, load
from hiv_notebooks.claims._ledger import Ledger
from hiv_notebooks.claims._printed import Printed, rounding_range
from hiv_notebooks.claims._refit import refit

__all__ = ["Ledger", "Printed", "check", "load", "refit", "rounding_range"]
