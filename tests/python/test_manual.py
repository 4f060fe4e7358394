"""The code in the manual is code that the tests run, and its links and names are real."""

import re

import pytest
from headers import CONSTANTS, FUNCTIONS, HANDLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [path for path in (ROOT / "docs" / "examples").iterdir() if path.is_file()]
BUILD_FILES = [ROOT / "CMakeLists.txt", *ROOT.glob("*/CMakeLists.txt"), *ROOT.glob("cmake/*.cmake*")]
SUFFIXES = {"c": (".c", ".h"), "python": (".py",), "fortran": (".f90",)}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def squeezed(text):
    return " ".join(text.split())


def is_excerpt(block, source):
    """A line of three dots stands for lines that are left out."""
    pieces = re.split(r"^\s*\.\.\.\s*$", block, flags=re.M)
    return re.search(".*".join(re.escape(squeezed(piece)) for piece in pieces), squeezed(source))


@each_page
def test_code_is_from_an_example(page):
    for language, block in re.findall(r"^```(c|python|fortran)\n(.*?)^```", page.read_text(), re.S | re.M):
        sources = (path.read_text() for path in EXAMPLES if path.suffix in SUFFIXES[language])
        assert any(is_excerpt(block, source) for source in sources), block


@each_page
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.S)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w-]", "", each.lower().replace(" ", "-")) for each in headings]


@each_page
def test_names_are_in_the_project(page):
    options = re.findall(r"\w+", "".join(path.read_text() for path in BUILD_FILES))
    variables = {"DKF_LIBRARY", "DKF_LONG_RUN_STEPS"}
    known = {*FUNCTIONS, *CONSTANTS, *HANDLES, *options, *variables, "dkf_status", "DKF_1"}
    # A name that ends in an underscore is a prefix.
    assert set(re.findall(r"\b(?:dkf|DKF)_\w*[^\W_]\b", page.read_text())) - known == set()
