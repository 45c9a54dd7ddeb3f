"""A written answer reaches a person wherever it was put, with its pictures."""

import base64
import io
import shutil

import nbformat
import pytest
from nbgrader.api import Gradebook
from PIL import Image, ImageDraw

from tests.support.course import Notebook, code, feedback, marks, qteach
from tests.support.jupyterlab import jupyterlab

pytestmark = pytest.mark.slow
WORDS = "Idle servers are shared"
CLASS = {}


def photo(kind="JPEG"):
    """As a phone takes it: large, and on its side with a tag that says so."""
    image, file, exif = Image.new("RGB", (4000, 3000), "ivory"), io.BytesIO(), Image.Exif()
    ImageDraw.Draw(image).text((300, 1200), WORDS, fill="navy", font_size=300)
    exif[0x0112] = 8
    image.rotate(-90, expand=True).save(file, kind, exif=exif)
    return file.getvalue()


def pasted():
    return base64.b64encode(photo()).decode()


def student(pictures=0, says=WORDS):
    def register(habit):
        CLASS[habit.__name__] = (habit, pictures, "" if pictures else says)

    return register


@student()
def comment_in_a_new_cell(nb):
    nb.insert_after("written_loss_1", code(f"# {WORDS}"))


@student()
def prose_in_a_code_cell(nb):
    nb.insert_after("prompt_loss_1", code(WORDS))


@student()
def comment_in_the_answer_cell(nb):
    nb.add("answer_loss", f"# (b) {WORDS}")


@student()
def printed(nb):
    nb.insert_after("answer_loss", code(f"print('{WORDS}')"))


@student()
def text_at_the_end(nb):
    nb.cells.append(code(f"3(b): {WORDS}", "markdown"))


@student()
def typed_into_the_question(nb):
    nb.add("prompt_loss_1", WORDS)


@student(pictures=1)
def plot_in_a_new_cell(nb):
    nb.insert_after("written_loss_1", code("import matplotlib.pyplot as plt\nplt.plot([1, 2]);"))


@student(pictures=1)
def cell_turned_into_code(nb):
    nb["written_loss_1"].update(cell_type="code", source="qt.Chart(x='x', y='y').line([0, 1], [0, 1])")


@student(pictures=1)
def photo_pasted(nb):
    nb.add("written_loss_1", "![my proof.jpg](attachment:my%20proof.jpg)")
    nb["written_loss_1"]["attachments"] = {"my proof.jpg": {"image/jpeg": pasted()}}


@student(pictures=1)
def photo_pasted_in_colab(nb):
    nb.add("written_loss_1", f"![](data:image/jpeg;base64,{pasted()})")


@student(pictures=2)
def photos_linked(nb):
    nb.add("written_loss_1", '![](<scans/Proof (1).JPG>) <img width=300 src="C:\\me\\two.png">')
    return {"proof (1).jpg": photo(), "two.png": photo("PNG")}


@student(pictures=1)
def photo_only_beside(nb):
    return {"IMG_1.jpeg": photo()}


@student(pictures=1)
def photo_only_in_saved_output(nb):
    cell = code("from IPython.display import Image\nImage('left_at_home.jpg')")
    cell["outputs"] = [{"output_type": "display_data", "data": {"image/jpeg": pasted()}, "metadata": {}}]
    nb.insert_after("written_loss_1", cell)


@student(says="my proof.pdf")
def document_beside(nb):
    return {"my proof.pdf": b"%PDF-1.4"}


@student(says="A picture is missing here")
def photo_lost(nb):
    nb.add("written_loss_1", "![](attachment:gone.png) ![](gone.jpg) ![a][b]\n\n[b]: attachment:gone.png")


@pytest.fixture(scope="module")
def graded(pristine, tmp_path_factory):
    root = shutil.copytree(pristine, tmp_path_factory.mktemp("written") / "notebooks")
    for name, (habit, *_) in CLASS.items():
        notebook = Notebook.solved(root, name)
        files = habit(notebook) or {}
        path = notebook.hand_in(root, name)
        for filename, content in files.items():
            path.with_name(filename).write_bytes(content)
    notebook = Notebook.solved(root, "blank")
    notebook.insert_after("answer_loss", code("blocking(3, 2)  # a trial"))
    notebook.hand_in(root, "blank")
    qteach(root, "grade", "hw")
    return root


def pictures_on(page, selector):
    return page.locator(selector).evaluate_all("all => all.map(one => [one.naturalWidth, one.naturalHeight])")


@pytest.mark.parametrize("name", CLASS)
def test_it_waits_for_a_person_and_is_in_the_feedback(graded, page, name):
    _, pictures, says = CLASS[name]
    assert marks(graded)[name]["status"] == "needs_manual_grade"
    nbformat.validate(nbformat.read(graded / f"autograded/{name}/hw/hw.ipynb", 4))
    page.goto((graded / f"feedback/{name}/hw/hw.html").as_uri())
    assert says in page.locator("main").text_content()
    assert "left blank" not in feedback(graded, name)
    assert [0 < height < width <= 1600 for width, height in pictures_on(page, "img")] == [True] * pictures


def test_a_blank_with_nothing_near_it_needs_nobody(graded):
    assert marks(graded)["blank"]["status"] == "graded"
    assert "left blank" in feedback(graded, "blank")


def test_a_mark_is_questioned_when_the_photo_under_it_changes(course):
    notebook = Notebook.solved(course, "ann")
    notebook.add("written_loss_1", "See the photo.")
    (scan := notebook.hand_in(course, "ann").with_name("scan.jpg")).write_bytes(photo())
    qteach(course, "grade", "hw")
    with Gradebook(f"sqlite:///{course}/gradebook.db") as gradebook:
        gradebook.find_grade("written_loss_1", "hw", "hw", "ann").manual_score = 2
        gradebook.db.commit()
    scan.write_bytes(photo("PNG"))
    assert "given to an earlier answer" in qteach(course, "grade", "hw")


def test_formgrader_shows_it(graded, browser):
    with Gradebook(f"sqlite:///{graded}/gradebook.db") as gradebook:
        ids = {name: gradebook.find_submission_notebook("hw", "hw", name).id for name in CLASS}
    with jupyterlab(graded.parent) as lab:
        tab = browser.new_page()  # Formgrader asks the web for MathJax, which the usual page would report
        tab.route(lambda url: not url.startswith(lab.url), lambda route: route.abort())
        for name, (_, pictures, says) in CLASS.items():
            address = f"{lab.url}formgrader/submissions/{ids[name]}/"
            assert tab.goto(f"{address}?token={lab.token}").status == 200, name
            assert says in tab.locator("body").inner_text(), name
            assert [width > 0 for width, _ in pictures_on(tab, "#notebook img")] == [True] * pictures, name
            if name == "document_beside":
                link = tab.get_by_role("link", name="my proof.pdf").get_attribute("href")
                assert tab.request.get(f"{address}{link}?token={lab.token}").body() == b"%PDF-1.4"
        tab.close()
