from collections import Counter
from itertools import combinations
from random import Random

import pytest

from qteach.course.term.overview import Part, Spread, overview_page
from qteach.course.term.totals import Scheme, best_mean


def test_the_best_mean_is_that_of_trying_every_choice():
    rng = Random(0)
    for _ in range(500):
        shares = [(rng.randint(0, 10) / 10, rng.choice([1, 2, 5, 40])) for _ in range(rng.randint(1, 7))]
        keep = rng.randint(1, len(shares))
        means = [sum(s * w for s, w in kept) / sum(w for _, w in kept) for kept in combinations(shares, keep)]
        assert best_mean(shares, keep) == pytest.approx(max(means))


def test_a_mark_that_is_not_ready_is_never_the_one_dropped():
    marks = {"a": (None, 10), "b": (5, 10), "c": (20, 20)}
    assert Scheme({}, drop=1).total(marks) is None
    assert Scheme({"a": 0, "b": 1, "c": 1}).total(marks) == 75
    assert Scheme({}, drop=2).total({"b": (5, 10)}) == 50
    assert Scheme({}).total({}) is None


def test_the_page_ranks_parts_and_slips_and_keeps_text_as_text():
    easy = Part("hw", "Desk", "Easy $L$", [1, 0.5], Counter({"Rare slip": 1}))
    hard = Part("hw", "<script>", r"Hard $\nonsense$", [0, 0], Counter({"Common <b>slip": 2}))
    page = overview_page("<i>", [Spread("hw", 2, [], {"missing": 2})], [easy, hard], "")
    assert page.index("Hard") < page.index("Easy") and page.index("Common &lt;b&gt;") < page.index("Rare slip")
    assert "<script" not in page and "<i>" not in page and "<math" in page and "0 with a mark, 2 missing" in page
