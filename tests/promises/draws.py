"""The numbers that each problem of the bank draws. To add new problems to the record: python -m tests.promises.draws

Running `qteach new` again after an upgrade must give every student the numbers they had, under the same names.
"""

import hashlib
import json
from pathlib import Path

from qteach import bank
from qteach.problems.compiling import compile_problem

RECORD = Path(__file__).with_suffix(".txt")
VARIANTS = 20


def digest(problem):
    given = [variant["given"] for variant in compile_problem(problem, VARIANTS)["variants"]]
    return hashlib.sha256(json.dumps(given, sort_keys=True).encode()).hexdigest()[:12]


def recorded():
    return dict(line.split() for line in RECORD.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    record = {id: digest(problem) for id, problem in bank.catalogue().items()} | recorded()
    RECORD.write_text("".join(f"{id} {value}\n" for id, value in sorted(record.items())), encoding="utf-8")
