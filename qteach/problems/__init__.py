r"""What a problem is. One short definition feeds the book, the notebooks, the quizzes and the printed sheets.

>>> @problem(
...     id="kiosk",
...     title="The kiosk",
...     given={"arrivals": between(2, 9)},
...     statement="Customers come at <<arrivals>> an hour to an M/M/1 kiosk that can serve 10 an hour.",
...     parts=[Number("L", "How many are there on average?", slips={"That is Lq.": lambda rho, L: L - rho})],
...     hint=r"Find the load $\rho$ first.",
...     solution=r"$\rho = <<rho>>$, so $L = \rho/(1-\rho) = <<L>>$.",
... )
... def kiosk(arrivals):
...     rho = arrivals / 10
...     L = rho / (1 - rho)
...     return locals()
>>> kiosk.working({"arrivals": 5})["L"]
1.0

The function's body is the model answer, just as a student would type it. Every other function in the definition (a
slip, a check, a condition) receives by name whichever given numbers and variables of that body it asks for.
"""

from qteach.problems.definition import Problem, Working, problem
from qteach.problems.given import between, dataset, pick
from qteach.problems.parts import Array, Choice, Formula, Function, Number, Simulated, Written

__all__ = [
    "Array",
    "Choice",
    "Formula",
    "Function",
    "Number",
    "Problem",
    "Simulated",
    "Working",
    "Written",
    "between",
    "dataset",
    "pick",
    "problem",
]
