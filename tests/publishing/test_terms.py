"""The one list of terms, and the glossary and the index marks that are made from it."""

import re
import shutil
from collections import Counter

import yaml

from qteach.publishing.contents import Book
from qteach.publishing.edition import Edition, cut
from qteach.publishing.terms import FILE, GLOSSARY, add_terms, read_terms
from tests.support.site import BOOK


def test_every_term_points_at_a_section_and_is_defined_at_most_once():
    book = Book(BOOK)
    sections, dead = read_terms(book)
    assert dead == []
    assert {section.chapter for section in sections} == set(book.chapters.values())
    defined = Counter(term.lower() for section in sections for term, meaning in section.terms.items() if meaning)
    assert set(defined.values()) == {1}
    # YAML would keep only the last of two entries with one key.
    listed = re.findall(r"^    \S", (BOOK / FILE).read_text("utf-8"), re.M)
    assert len(listed) == sum(len(section.terms) for section in sections)


def test_a_dead_target_is_a_warning(tmp_path):
    (tmp_path / "_toc.yml").write_text("parts: [{numbered: 2, chapters: [file: one]}]")
    (tmp_path / "one.md").write_text("# One\n\n## First\n\n## Second\n\n### Within\n")
    (tmp_path / FILE).write_text(yaml.safe_dump({1: {"Within": {"a": None}, "Gone": {"b": None}}, 2: {"First": {}}}))
    (section,), warnings = read_terms(Book(tmp_path))
    assert section.number == "1.2"
    assert [warning.split(",")[0] for warning in warnings] == [
        f"{FILE}: chapter 1 has no section 'Gone'",
        f"{FILE}: chapter 2 has no section 'First'",
    ]


def test_an_edition_defines_every_term_but_links_and_indexes_only_its_own(tmp_path):
    staged, edition = shutil.copytree(BOOK, tmp_path / "book"), Edition((7, 21))
    cut(staged, Book(BOOK), edition, "html")
    assert add_terms(staged, Book(BOOK), edition, "html") == []
    glossary = (staged / GLOSSARY).read_text("utf-8")
    chapters = "".join(path.read_text("utf-8") for path in staged.glob("[1-9]*/*.md"))
    assert re.search(r"^Erlang B\n.* Section 8\.\d+ of the full book\.$", glossary, re.M)
    assert re.search(r"^M/M/1 queue\n.* \{ref\}`Section 7\.2 <", glossary, re.M)
    assert set(re.findall(r"<(terms-.*?)>", glossary)) <= set(re.findall(r"^\((terms-.*)\)=$", chapters, re.M))
    assert "single: sojourn time" in chapters
    assert "single: Erlang B" not in chapters
