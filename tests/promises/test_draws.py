"""A problem may be reworded or gain a part, but it keeps its id and the numbers that it draws."""

from qteach import bank
from tests.promises.draws import digest, recorded


def test_every_problem_draws_the_numbers_that_it_always_has():
    assert {id: digest(problem) for id, problem in bank.catalogue().items()} == recorded()
