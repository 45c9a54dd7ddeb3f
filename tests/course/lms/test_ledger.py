import json

import pytest

from qteach.course.folder import Course
from qteach.course.ledger import FORMAT, Ledger, Receipt
from qteach.errors import UserError

FIRST_FORMAT = {
    "format": 1,
    "receipts": {"ana": {"sender": "moodle 7", "digests": ["a1", "b2"], "upload": 0, "late": True}},
    "told": {"moodle 7": "ana"},
    "waiting": {"moodle 8": "Wei Li_8_assignsubmission_file/hw.ipynb"},
}


def stored(root, record):
    (root / "collected").mkdir()
    (root / "collected/hw.json").write_text(json.dumps(record))
    return Course.find(root)


def test_a_record_in_the_first_format_opens_whole(course):
    folder = stored(course, FIRST_FORMAT)
    ledger = Ledger.load(folder, "hw")
    receipts = {"ana": Receipt("moodle 7", ["a1", "b2"], late=True)}
    assert ledger == Ledger(receipts, FIRST_FORMAT["told"], FIRST_FORMAT["waiting"])
    ledger.receipts["ana"].doubt, ledger.awaited = "A draft.", ["bo"]
    ledger.save(folder, "hw")
    assert Ledger.load(folder, "hw") == ledger


def test_a_later_format_is_refused(course):
    with pytest.raises(UserError, match="later version"):
        Ledger.load(stored(course, FIRST_FORMAT | {"format": FORMAT + 1}), "hw")
