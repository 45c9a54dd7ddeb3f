"""What all widgets share: the MIME bundle, the joined script, the theme and the palette."""

import base64
import itertools
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import expect

import qteach as qt
from qteach.errors import UserError
from qteach.widgets import assets, palette
from tests.support.widgets import show

VIEW = "application/vnd.jupyter.widget-view+json"
DARK = dict(re.findall(r"--qt-([\w-]+): (#\w{6});", assets.style(()).split('[data-scheme="dark"]')[1].split("}")[0]))


def chart():
    return qt.Chart(alt="A rising line.").line([0, 1], [0, 1])


@pytest.mark.parametrize(
    ("output", "kinds"),
    [("html", {"text/html"}), ("print", {"application/pdf"}), ("", {"text/html", "image/png", VIEW})],
)
def test_the_bundle_follows_the_output_setting(monkeypatch, output, kinds):
    monkeypatch.setenv("QTEACH_OUTPUT", output)
    data, metadata = chart()._repr_mimebundle_()
    assert data.pop("text/plain") == "A rising line."
    assert set(data) == kinds
    for kind, signature in {"image/png": b"\x89PNG", "application/pdf": b"%PDF"}.items():
        if kind in kinds:
            assert base64.b64decode(data[kind]).startswith(signature)
            assert metadata[kind]["alt"] == "A rising line."


def test_a_misspelt_output_setting_is_named(monkeypatch):
    monkeypatch.setenv("QTEACH_OUTPUT", "pdf")
    with pytest.raises(UserError, match="'html', 'print' or unset"):
        chart()._repr_mimebundle_()


def test_a_page_is_made_without_the_slow_imports():
    code = (
        "import sys, qteach as qt\n"
        "qt.explore(lambda a: qt.Chart().line([0, 1], a), a=(1, 3))._repr_mimebundle_()\n"
        "print([name for name in ('anywidget', 'ipywidgets', 'matplotlib') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"QTEACH_OUTPUT": "html"}) == b"[]\n"


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ('import * as all from "./base.js";', "cannot go into"),
        ("export default {};", "cannot go into"),
        ('const end = "</SCRIPT>";', "cannot go into"),
        ('import { a } from "./bad.js";', "in a circle"),
    ],
)
def test_a_module_that_cannot_be_joined_is_refused(monkeypatch, tmp_path, source, complaint):
    (tmp_path / "base.js").write_text("")
    (tmp_path / "bad.js").write_text(source)
    monkeypatch.setattr(assets, "STATIC", tmp_path)
    with pytest.raises(ValueError, match=complaint):
        assets.page_script("bad.js")


@pytest.mark.parametrize(
    ("system", "switch", "scheme"),
    [
        ("light", "document.documentElement.dataset.theme = 'dark'", "dark"),
        ("dark", "document.documentElement.dataset.theme = 'light'", "light"),
        ("light", "document.body.dataset.jpThemeLight = 'false'", "dark"),
        ("dark", "document.body.dataset.jpThemeLight = 'true'", "light"),
        ("light", "document.body.dataset.vscodeThemeKind = 'vscode-high-contrast'", "dark"),
        ("dark", "document.body.dataset.vscodeThemeKind = 'vscode-light'", "light"),
    ],
)
def test_the_theme_follows_the_page_and_otherwise_the_system(page, tmp_path, system, switch, scheme):
    line = show(page, tmp_path, chart(), theme="auto").locator("[data-mark=line] path")
    strokes = {"light": palette.LIGHT["c0"], "dark": DARK["c0"]}
    strokes = {name: "rgb({}, {}, {})".format(*bytes.fromhex(code[1:])) for name, code in strokes.items()}
    page.emulate_media(color_scheme=system)
    expect(line).to_have_css("stroke", strokes[system])
    page.evaluate(switch)
    expect(line).to_have_css("stroke", strokes[scheme])


def linear(code):
    srgb = np.array(list(bytes.fromhex(code[1:]))) / 255
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def contrast(first, second):
    darker, lighter = sorted(linear(code) @ [0.2126, 0.7152, 0.0722] + 0.05 for code in (first, second))
    return lighter / darker


@pytest.mark.parametrize("theme", [palette.LIGHT, DARK])
def test_contrast_meets_wcag_aa(theme):
    for ink, paper in itertools.product(["text", "muted", "accent", "good", "bad"], ["bg", "panel"]):
        assert contrast(theme[ink], theme[paper]) >= 4.5, (ink, paper)
    assert contrast(theme["on-accent"], theme["accent"]) >= 4.5
    for ink in ["line", *(f"c{k}" for k in range(8))]:
        assert contrast(theme[ink], theme["bg"]) >= 3, ink


# Machado, Oliveira and Fernandes's model of colour vision deficiency, at full severity.
VISION = {
    "typical": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


def cielab(rgb):
    xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]) @ rgb.clip(0, 1)
    x, y, z = np.cbrt(xyz / [0.9505, 1, 1.089])
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
@pytest.mark.parametrize("theme", [palette.LIGHT, DARK])
def test_colour_blind_readers_can_tell_the_palette_apart(theme, vision):
    seen = [cielab(VISION[vision] @ linear(theme[f"c{k}"])) for k in range(8)]
    # A difference of about 2.3 is the least that can be noticed.
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(seen, 2)) > 15
