"""Find the best reaction conditions in the fewest experiments.

The names in ``__all__`` are public and described in docs/scripting.md. Every submodule is internal.
"""

from labopt.campaign import Campaign
from labopt.errors import LabOptError
from labopt.search.minimize import minimize
from labopt.setup.definition import Setup

__version__ = "1.2.0"
__all__ = ["Campaign", "LabOptError", "Setup", "minimize"]
