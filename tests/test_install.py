"""qteach installed away from the checkout, in a folder with a space and an accent, and used from there.

Only qteach itself is installed afresh. Its dependencies are borrowed from this environment, so no network is needed.
"""

import csv
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

from qteach.publishing.store import fingerprint
from tests.support.reading import reading

CHECKOUT = Path(__file__).parents[1]
SOURCES = ["qteach", "book", "exercises", "solutions", "pyproject.toml", "README.md", "LICENSE", ".gitignore"]


def run(*command, **settings):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **settings)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def package(form, scratch):
    """What to hand to pip."""
    if form != "git":
        run(sys.executable, "-m", "build", f"--{form}", "--no-isolation", "--outdir", scratch / "dist", CHECKOUT)
        return next((scratch / "dist").iterdir())
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    git = ["git", "--git-dir", scratch / "qteach.git", "--work-tree", CHECKOUT]
    run("git", "init", "--bare", scratch / "qteach.git")
    run(*git, "add", *SOURCES, cwd=CHECKOUT)
    run(*git, "-c", "user.name=Test", "-c", "user.email=test@example.org", "commit", "--no-gpg-sign", "-m", "Copy")
    return f"git+{(scratch / 'qteach.git').as_uri()}"


@pytest.mark.parametrize("form", ["wheel", "sdist", "git"])
def test_the_reader_and_the_instructor_can_work(form, tmp_path):
    home = tmp_path / "théorie des files"
    venv.create(home / "env", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": home / "env", "platbase": home / "env"})
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python = shutil.which("python", path=paths["scripts"])
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    run(python, "-m", "pip", "install", *options, package(form, tmp_path), cwd=home)
    installed = Path(paths["purelib"], "qteach")
    assert Path(run(python, "-c", "import qteach; print(qteach.__file__)", cwd=home).strip()).parent == installed
    before = fingerprint(installed, installed / "_data")

    qteach = shutil.which("qteach", path=paths["scripts"])
    env = os.environ | {
        "QTEACH_CACHE": str(home / "cache"),
        "JUPYTER_PATH": str(Path(sys.prefix, "share", "jupyter")),
        "PATH": os.pathsep.join([os.environ["PATH"], sysconfig.get_path("scripts")]),
    }
    get = build_opener(ProxyHandler({})).open
    with reading([qteach], "--only", "07-mm1", cwd=home, env=env) as (address, said):
        assert "Running the pages" in said
        assert "WARNING" not in said
        assert b"The night pharmacy" in get(f"{address}2-markovian-queues/07-mm1.html").read()
    with reading([qteach], "--only", "07-mm1", cwd=home, env=env) as (address, said):
        assert "Running the pages" not in said

    run(qteach, "practice", "--copy-only", cwd=home, env=env)
    assert (home / "qteach-practice" / "hw04-mm1.ipynb").exists()

    course = home / "mon cours"
    run(qteach, "init", course, cwd=home, env=env)
    run(qteach, "new", "hw", "--problems", "07-pharmacy,07-finite-room", "--graded", cwd=course, env=env)
    for student, folder in [("ada", "solutions"), ("bo", "exercises")]:
        shutil.copytree(course / folder / "hw", course / "submitted" / student / "hw")
    run(qteach, "grade", "hw", cwd=course, env=env)
    run(qteach, "export", "hw", "--to", "csv", "--out", "marks.csv", cwd=course, env=env)
    with (course / "marks.csv").open(encoding="utf-8-sig") as file:
        marks = {row["student_id"]: (float(row["score"]), float(row["max_score"])) for row in csv.DictReader(file)}
    assert marks == {"ada": (6, 6), "bo": (0, 6)}
    assert fingerprint(installed, installed / "_data") == before
