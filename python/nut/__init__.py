"""Write down what you know about a thing once, as a class of equations. Then give any values, and ask for any others.

>>> import nut
>>> triangle = nut.load("geometry")["Triangle"]
>>> triangle.compute({"a": 3, "b": 4, "c": 5}, find="area")
area = 6

`libraries` lists what is built in, `load` and `parse` read models, and `solve` takes equations without a class.
"""

from ._answer import Answer
from ._class import Class, Component
from ._errors import Error, Note
from ._fit import Fit
from ._givens import Uncertain
from ._model import Model, libraries, load, parse, solve
from ._native import VERSION
from ._plan import Plan
from ._replications import Replications
from ._trajectory import Trajectory

__version__: str = VERSION

__all__ = [
    "Answer",
    "Class",
    "Component",
    "Error",
    "Fit",
    "Model",
    "Note",
    "Plan",
    "Replications",
    "Trajectory",
    "Uncertain",
    "libraries",
    "load",
    "parse",
    "solve",
]

# Tracebacks and pickles then have the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
