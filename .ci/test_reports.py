"""Opens each report as its reader would: in Chromium, through pdflatex, and through GitHub's Markdown parser."""

from collections.abc import Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Browser, Page
from tools import BUNDLED, FIXTURES, compile_latex, nullcline, run

MODELS = [*BUNDLED, FIXTURES / "awkward.ode", FIXTURES / "functions.ode"]
LARGEST_PAGE = 3_000_000
KATEX = Path("/usr/share/javascript/katex/katex.min.js")
ACTIVE_ELEMENTS = "script, iframe, object, embed, [onerror], [onload], a:not([href^='#'])"

# GitHub reads code between dollars, and a `math` fence, as mathematics. This gives what KaTeX cannot set.
UNREADABLE_FORMULAS = """() => {
    const isMath = code => code.className === 'language-math' || code.previousSibling?.textContent.endsWith('$');
    const formulas = [...document.querySelectorAll('code')].filter(isMath).map(code => code.textContent);
    if (formulas.length === 0) return ['no formulas'];
    return formulas.filter(formula => {
        try { katex.renderToString(formula, {strict: false}); return false; } catch { return true; }
    });
}"""


@pytest.fixture
def page(browser: Browser) -> Iterator[Page]:
    with browser.new_page(viewport={"width": 400, "height": 800}) as page:
        yield page


@pytest.fixture(scope="module", params=MODELS, ids=lambda path: path.stem)
def report(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The path, without its ending, of one model's report in all three formats."""
    stem = tmp_path_factory.mktemp("report") / "report"
    nullcline("report", request.param, *(f"--output={stem}.{ending}" for ending in ["html", "tex", "md"]))
    return stem


def test_html(report: Path, page: Page) -> None:
    file = report.with_suffix(".html")
    assert file.stat().st_size < LARGEST_PAGE
    requests: list[str] = []
    complaints: list[str] = []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error.message))
    page.goto(file.as_uri(), timeout=120_000)
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")

    assert [url for url in requests if not url.startswith("data:")] == [file.as_uri()]
    assert complaints == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    assert page.locator(ACTIVE_ELEMENTS).count() == 0
    assert page.locator("math").count() > 0
    assert page.locator("figure svg").count() > 0
    assert (
        page.evaluate("[...document.links].map(a => a.hash).filter(to => !document.getElementById(to.slice(1)))") == []
    )


def test_latex(report: Path) -> None:
    # The second run sets the table of contents.
    compile_latex(report.with_suffix(".tex"))
    compile_latex(report.with_suffix(".tex"))


def test_markdown(report: Path, page: Page) -> None:
    rendered = report.with_name("markdown.html")
    html = run("cmark-gfm", "--unsafe", "--extension", "table", report.with_suffix(".md"))
    rendered.write_text(f"<!DOCTYPE html><meta charset=utf-8>{html}")
    page.goto(rendered.as_uri(), timeout=120_000)

    assert page.locator(ACTIVE_ELEMENTS).count() == 0
    assert page.evaluate("document.images.length > 0 && [...document.images].every(image => image.naturalWidth > 0)")
    page.add_script_tag(path=KATEX)
    assert page.evaluate(UNREADABLE_FORMULAS) == []
