"""The manual's scripts for Slicer run, and its settings, links, pictures and names exist."""

import re
from pathlib import Path

import pytest
from support.manual import CHECKOUT, PAGES, blocks
from support.report_pictures import FIGURES

import rockct as package
from rockct.io.settings import parse_settings

SETTINGS = {
    "profile.md": package.ProfileSettings,
    "floods.md": package.FloodSettings,
    "flood-references.md": package.FloodSettings,
    "relperm.md": package.RelpermSettings,
    "thin-sections.md": package.ThinSectionSettings,
}


def anchors(page):
    """The anchors of a page's headings, as GitHub and the site spell them."""
    headings = re.findall(r"^#+ (.+)", PAGES[page], re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.study
@pytest.mark.parametrize(
    ("module", "page", "written"),
    [
        ("RockStatic", "slicer-static.md", "log.csv"),
        ("RockDynamic", "slicer-dynamic.md", "relperm/curves.csv"),
    ],
)
def test_the_scripts_for_slicer(desktop, tmp_path, monkeypatch, module, page, written):
    import slicer

    monkeypatch.chdir(tmp_path)
    desktop.load_module(module)
    (script,) = blocks(page, "python")
    exec(script, {"slicer": slicer})
    assert (tmp_path / "exported" / written).exists()


@pytest.mark.parametrize("page", PAGES)
def test_settings_links_and_make_targets_exist(page):
    for block in blocks(page, "toml"):
        kind = SETTINGS.get(page, package.StaticSettings)
        assert parse_settings(kind, block, Path()) != kind()
    folder = CHECKOUT if page == "README.md" else CHECKOUT / "docs"
    for target in re.findall(r"\]\((?!http)([^)#]+)", PAGES[page]):
        assert (folder / target).exists()
    for target in re.findall(r"(?:`|^)make ([a-z-]+)", PAGES[page], re.MULTILINE):
        assert f"\n{target}:" in (CHECKOUT / "Makefile").read_text(encoding="utf-8")


def test_the_readme_points_at_headings_and_pictures_that_exist():
    """`make docs` checks this for the other pages, but the README is not part of the site."""
    readme = PAGES["README.md"]
    links = re.findall(r"\]\((?:docs/([^)#]+))?#([^)]+)\)", readme)
    assert [(page, to) for page, to in links if to not in anchors(page or "README.md")] == []
    pictures = re.findall(r'<img src="([^"]+)"', readme)
    assert [path for path in pictures if not (CHECKOUT / path).exists()] == []


def test_make_pictures_renews_every_picture_of_slicer_and_each_is_shown():
    script = (CHECKOUT / "Testing/in_slicer/test_pictured.py").read_text(encoding="utf-8")
    renewed = set(re.findall(r'pictures\.take\(\s*window,\s*"([^"]+)"', script))
    shown = set(re.findall(r"images/((?:slicer|tutorial)-[\w-]+)\.png", "".join(PAGES.values())))
    assert renewed == shown != set()


def test_make_report_pictures_renews_every_picture_of_a_report_and_each_is_shown():
    shown = set(re.findall(r"images/(report-[\w.-]+)", "".join(PAGES.values())))
    kept = {path.name for path in (CHECKOUT / "docs" / "images").glob("report-*")}
    assert set(FIGURES) == shown == kept


def test_every_public_name_and_setting_is_documented():
    assert [name for name in package.__all__ if f"`{name}" not in PAGES["python.md"]] == []
    kinds = [getattr(package, name) for name in package.__all__ if name.endswith("Settings")]
    names = {name for kind in kinds for name in kind.__dataclass_fields__}
    manual = "".join(PAGES.values())
    assert [name for name in names if not re.search(rf"`\[*{name}\]*`", manual)] == []
