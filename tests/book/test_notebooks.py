"""Each chapter as a notebook, its code as a reader copies it, and what the site gives to take away."""

import json
import re
import shutil
from urllib.parse import unquote
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest
from markdown_it import MarkdownIt
from myst_nb.core.read import read_myst_markdown_notebook

from qteach.course.notebook.setting_up import FULL_WHEEL, LIGHT_WHEEL
from qteach.publishing import prose_numbers
from qteach.publishing.chapter_notebooks import chapter_notebook
from qteach.publishing.contents import Book
from qteach.publishing.practice import START, practice_files
from tests.support.site import BOOK, PAGES, open_page, served

WHOLE = Book(BOOK)
CHAPTERS = [name for name in WHOLE.chapters if name in PAGES]
RAW_MYST = r"\{[a-z-]+\}`|^(```|:::)+\{|^:\w*:? |^\([\w-]+\)=|\$\$ \(|\(\?\)|^---$"
MM1 = "2-markovian-queues/07-mm1"


@pytest.fixture(scope="module")
def files():
    return practice_files()


def cells(content, kind):
    return ["".join(cell["source"]) for cell in json.loads(content)["cells"] if cell["cell_type"] == kind]


def run(sources, names):
    for source in sources:
        exec(source, names)


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_is_a_clean_notebook(files, name):
    chapter = WHOLE.chapters[name]
    content = files[f"chapters/{chapter.notebook}"]
    nbformat.validate(json.loads(content))
    prose = "\n\n".join(cells(content, "markdown"))
    assert prose.startswith(f"# {chapter.number}. {chapter.title}")
    assert [found[0] for found in re.finditer(RAW_MYST, prose, re.M)] == []
    tags = re.findall(r"\\tag\{(.*?)\}", prose)
    assert tags == [f"{chapter.number}.{place + 1}" for place in range(chapter.text.count("$$ (eq-"))]
    assert len(cells(content, "code")) == chapter.text.count("{code-cell}")
    known = [expression for expression, _ in prose_numbers.recorded()[name]]
    assert known == re.findall(r"\{eval\}`(.*?)`", chapter.text, re.S), prose_numbers.__doc__


def test_prose_keeps_its_numbers_references_and_boxes(files):
    prose = "\n\n".join(cells(files["chapters/07-mm1.ipynb"], "markdown"))
    for words in [
        "the delay is multiplied by 4.",
        "Summing the tail of (7.2)",
        "[chapter 5](05-continuous-time-chains.ipynb)",
        "> **After this chapter you can**\n>\n> - find",
        "<summary><b>Where the variance comes from</b></summary>",
        "## 7.2 The model",
        '">\n\n**Example 7.1. ',
        "**Problem 7.6**",
    ]:
        assert words in prose


def test_the_first_page_lists_every_notebook_and_every_link_leads_to_one(files):
    def links(name):
        page = MarkdownIt("js-default").render("\n\n".join(cells(files[name], "markdown")))
        return set(re.findall(r'href="([^"]*\.ipynb)"', page))

    assert links(START) == files.keys() - {START}
    onward = {link for name in files if name.startswith("chapters/") for link in links(name)}
    assert {f"chapters/{link}".replace("chapters/../", "") for link in onward} <= files.keys()


@pytest.mark.slow
@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapters_notebook_runs_from_the_top(files, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run(cells(files[f"chapters/{WHOLE.chapters[name].notebook}"], "code"), {})
    assert list(tmp_path.iterdir()) == []  # it would be among the reader's own files


@pytest.mark.slow
@pytest.mark.parametrize("name", CHAPTERS)
def test_the_code_that_a_page_shows_runs_with_the_two_promised_imports(name):
    promised = re.search(r"```python\n(.*?)```", (BOOK / "index.md").read_text("utf-8"), re.S)[1]
    page = read_myst_markdown_notebook(WHOLE.chapters[name].text)
    code = [cell for cell in page.cells if cell.cell_type == "code"]
    shown = [cell.source for cell in code if not {"remove-cell", "remove-input"} & set(cell.metadata.get("tags", []))]
    assert promised.count("import") == 2
    assert shown
    run([promised, *shown], {})


@pytest.mark.slow
@pytest.mark.parametrize("name", CHAPTERS)
def test_the_recorded_numbers_are_those_that_the_page_computes(site, name):
    chapter = WHOLE.chapters[name]
    recorded = chapter_notebook(WHOLE, chapter, prose_numbers.recorded()[name])
    assert recorded == (site.folder / "notebooks" / chapter.notebook).read_bytes(), prose_numbers.__doc__


@pytest.mark.slow
@pytest.mark.skipif(not {MM1, "manual/get-started"} <= set(PAGES), reason="needs chapter 7 and Get started")
@pytest.mark.parametrize("is_served", [True, False])
def test_the_install_lines_and_the_downloads_lead_to_this_sites_wheels(page, site, tmp_path, is_served):
    folder = shutil.copytree(site.folder, tmp_path / ("queues" if is_served else "l'été $HOME (2)"))

    def wheel_named_in(text):
        address = re.search(r'pip install (?:" \+ "\\)?"([\w%/:.-]+\.whl)\\?"', text)[1]
        return build_opener(ProxyHandler({})).open(address).read()

    with served(folder) as address:
        root = address if is_served else folder.as_uri()
        open_page(page, f"{root}/manual/get-started.html")
        offered = map(wheel_named_in, page.locator(".qt-install pre").all_inner_texts())
        assert list(offered) == [(folder / name).read_bytes() for name in (LIGHT_WHEEL, FULL_WHEEL, FULL_WHEEL)]
        assert unquote(page.get_by_role("link", name="the wheel").get_attribute("href")).endswith(LIGHT_WHEEL)
        open_page(page, f"{root}/{MM1}.html")
        for link, name in [("Download as a notebook", "07-mm1.ipynb"), ("hw04-mm1.ipynb", "hw04-mm1.ipynb")]:
            with page.expect_download() as download:
                page.get_by_role("link", name=link).click()
            assert download.value.suggested_filename == name
            code = "\n".join(cells(download.value.path().read_bytes(), "code"))
            assert wheel_named_in(code) == (folder / LIGHT_WHEEL).read_bytes()
