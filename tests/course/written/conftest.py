"""A graded class. Its assignment has two written parts, one with a rubric, and two cells of the instructor's own."""

import base64
import io
import shutil

import pytest
from nbgrader.api import Gradebook
from PIL import Image

from qteach.course.authoring.releasing import release
from qteach.course.folder import Course
from tests.support.course import Notebook, code, qteach

PROBLEM = """
from qteach.problems import Number, Written, between, problem

@problem(
    id="busy",
    title="The busy desk",
    given={"lam": between(5.5, 9, step=0.01)},
    statement="A desk serves 10 an hour, and <<lam>> arrive.",
    parts=[
        Number("rho", "Find the load."),
        Written("why", "Why is there a queue?", points=2, rubric={"Right: $c^2 > 0$.": 2, "Half.": 1, "No.": 0}),
        Written("how", "What would shorten it?", points=4),
    ],
    hint="Divide.",
    solution="The load is <<rho>>, but arrivals bunch. Use Little's law.",
)
def busy(lam):
    rho = lam / 10
    return locals()
"""
HOSTILE = r"""<script>window.hacked = 1</script> <img src=x onerror="window.hacked = 1">
</div><style>*{color:red}</style>
[a](javascript:window.hacked=1) [b](/api/shutdown) <iframe srcdoc="<script>parent.hacked = 1</script>"></iframe>

$\href{javascript:window.hacked=1}{c} \text{</math><img src=x onerror=hacked=1>} \style{position:fixed}{d}$

![](attachment:x.svg)"""
SVG = b"""<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" onload="top.hacked=1">
<script>top.hacked=1</script></svg>"""
ROSTER = {
    "alovelace": ("Ada", "Lovelace"),
    "blittle": ("Will", "Little"),
    "cnoether": ("Emmy", "Noether"),
    "derlang": ("Agner", "Erlang"),
    "hostile": ("<img src=x onerror=hacked=1>", "Tables"),
    "zblank": ("Zoe", "Blanc"),
}


def own_cell(kind, name, source, **role):
    about = {"schema_version": 3, "grade_id": name, "grade": False, "solution": False, "locked": False, "task": False}
    return code(source, kind, nbgrader=about | role) | {"id": name}


def photo(colour):
    file = io.BytesIO()
    Image.new("RGB", (300, 200), colour).save(file, "PNG")
    return {"image/png": base64.b64encode(file.getvalue()).decode()}


def write(notebook, name, text):
    notebook[name]["source"] = notebook[name]["source"].partition("\n")[0] + "\n\n" + text


@pytest.fixture(scope="session")
def graded_class(tmp_path_factory):
    root = tmp_path_factory.mktemp("written") / "notebooks"
    qteach(root.parent, "init", root)
    (root / "problems" / "busy.py").write_text(PROBLEM)
    qteach(root, "new", "hw", "--problems", "busy", "--graded")
    source = Notebook(root / "solutions/hw/hw.ipynb")
    source["written_busy_1"]["metadata"]["nbgrader"]["points"] = 3  # its author made it worth 2
    solution = "### BEGIN SOLUTION\nprint('the model')\n### END SOLUTION"
    source.cells += [
        code("Print something true.", "markdown") | {"id": "asked"},
        own_cell("code", "own", solution, grade=True, solution=True, points=1),
        own_cell("markdown", "tidy", "Keep your notebook tidy.", task=True, locked=True, points=5),
    ]
    source.save(root / "solutions/hw/hw.ipynb")
    release(Course.find(root), "hw")

    notebooks = {student: Notebook.blank(root, student) for student in ROSTER}
    ada, will, emmy, agner, hostile, _ = notebooks.values()
    write(ada, "written_busy_1", r"Arrivals bunch, so $L = \frac{\rho}{1 - \rho}$.")
    write(will, "written_busy_1", r"arrivals  bunch, so $L = \frac{\rho}{1 - \rho}$.")
    write(will, "written_busy_2", "By Little's law it will shrink. Will Little, blittle, wl@example.org")
    will["own"]["source"] = "print('I am', student_id)"
    write(emmy, "written_busy_1", "![](attachment:proof.png)")
    emmy["written_busy_1"]["attachments"] = {"proof.png": photo("ivory")}
    agner.add("answer_busy", "# (b) it is because the arrivals are random")
    agner.cells.append(code("See Erlang_proof.pdf and ![](agner-2.png)", "markdown"))
    write(hostile, "written_busy_1", HOSTILE)
    hostile["written_busy_1"]["attachments"] = {"x.svg": {"image/svg+xml": base64.b64encode(SVG).decode()}}
    hostile.insert_after("written_busy_1", code("print('</pre><img src=x onerror=hacked=1>')"))
    for student, notebook in notebooks.items():
        notebook.hand_in(root, student, f"{student}.ipynb")
    (root / "submitted/derlang/hw/Erlang_proof.pdf").write_bytes(b"%PDF-1.4")
    (root / "submitted/hostile/hw/page.html").write_text("<script>window.hacked = 1</script>")
    with Gradebook(f"sqlite:///{root}/gradebook.db") as gradebook:
        for student, (first, last) in ROSTER.items():
            gradebook.update_or_create_student(student, first_name=first, last_name=last)
    qteach(root, "grade", "hw")
    return root


@pytest.fixture
def root(graded_class, tmp_path):
    return shutil.copytree(graded_class, tmp_path / "graded")
