"""Uses the page of `nullcline serve` in Chromium. Each step waits for a state of the page, never for a time."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import Browser, Locator, Page, Request, Route, expect
from tools import ROOT, nullcline
from workbench import PATIENCE, Server, serving

expect.set_options(timeout=PATIENCE * 1000)

# The inner equilibrium has x = d/(1 - d) = 1, and a Hopf point at K = 1 + 2*x = 3.
MODEL = """title "Enrichment"
par K=2, d=0.5
x' = x*(1 - x/K) - x*y/(1 + x)
y' = x*y/(1 + x) - d*y
init x=0.5, y=0.5
equilibrium both = (+, +)
claim "prey level": both.x == d/(1 - d)
claim "never cycles": stable(both)
"""
LOGISTIC = "par K=3\nx' = x*(1 - x/K)\ninit x=0.5\n"


@pytest.fixture
def page(browser: Browser) -> Iterator[Page]:
    with browser.new_page(viewport={"width": 1366, "height": 700}) as page:
        page.set_default_timeout(PATIENCE * 1000)
        yield page


@contextmanager
def opened(page: Page, file: Path, text: str | None = None) -> Iterator[Server]:
    """Fails if the page complains, or asks anything of anyone but its server."""
    if text is not None:
        file.write_text(text)
    requests: list[str] = []
    complaints: list[str] = []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error.message))
    with serving(file.parent, file.name) as server:
        page.goto(server.address)
        expect(editor(page)).to_be_editable()
        yield server
        assert complaints == []
        assert [url for url in requests if not url.startswith((server.address, "data:"))] == []


def editor(page: Page) -> Locator:
    return page.get_by_role("textbox", name="The model")


def press(within: Page | Locator, name: str) -> None:
    within.get_by_role("button", name=name, exact=True).click()


def current(page: Page, name: str) -> Locator:
    """A view, once it has finished with the present text and values."""
    view = page.locator(f".view.{name}[aria-busy=false]:not(.stale)")
    expect(view).to_be_visible()
    return view


def stable_state(page: Page) -> Locator:
    """The cell that holds the stable equilibrium of a model with one state."""
    return current(page, "equilibria").locator("tr:has(.good) td.right").first


def value(page: Page, name: str) -> float:
    above, _, below = page.get_by_role("textbox", name=name, exact=True).input_value().partition("/")
    return float(above) / float(below or 1)


def downloaded(page: Page, button: str) -> str:
    with page.expect_download() as download:
        press(page, button)
    return download.value.path().read_text()


def centre(element: Locator) -> tuple[float, float]:
    box = element.bounding_box()
    assert box
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_from_an_error_to_a_report(page: Page, tmp_path: Path) -> None:
    file = tmp_path / "mine.ode"
    with opened(page, file):
        editor(page).fill(MODEL.replace("d*y", "dd*y"))
        expect(page.locator("#painted .error")).to_have_text("dd")
        expect(page.locator("#outdated")).to_be_visible()
        expect(page.locator(".view:not(.stale)")).to_have_count(0)
        page.get_by_role("button", name="Error in line 4").click()
        page.keyboard.type("d")
        expect(editor(page)).to_have_value(MODEL)
        expect(page.locator("#problems li")).to_have_count(0)
        expect(page.locator("#equations .formula:visible")).to_have_count(2)

        page.get_by_role("tab", name="Analysis").click()
        expect(current(page, "analysis")).to_contain_text("Local stability")
        page.get_by_role("tab", name="Claims").click()
        claims = current(page, "claims")
        expect(claims.locator("[data-verdict=refuted]")).to_contain_text("never cycles")
        claims.locator("[data-verdict=proved] summary").first.click()
        expect(claims.locator("details[open] li").first).to_be_visible()

        press(claims, "Plot the counterexample")
        expect(page.locator("#loaded")).to_contain_text("never cycles")
        assert value(page, "K") >= (1 + value(page, "d")) / (1 - value(page, "d"))
        inner = current(page, "equilibria").locator("tr", has_text="both")
        expect(inner).to_contain_text(re.compile("unstable|non-hyperbolic"))

        press(page, "Reset")
        expect(current(page, "series")).to_contain_text("converges to both = (1, 1)")
        expect(inner).to_contain_text(re.compile("(?<!un)stable"))
        while value(page, "K") < 3.5:
            page.get_by_role("slider", name="K").press("PageUp")
        expect(inner).to_contain_text("unstable")
        expect(current(page, "series")).to_contain_text("cycle")
        phase = current(page, "phase")
        expect(phase.locator("svg")).to_contain_text("stable cycle")
        expect(phase.locator(".command")).to_contain_text(f"nullcline phase mine.ode -p K={value(page, 'K'):g} x y")

        # The solution's first point is drawn where the click was.
        x, y = centre(phase.locator(".area"))
        page.mouse.click(x + 60, y - 40)
        start = f"x={value(page, 'x(0)'):g},y={value(page, 'y(0)'):g}"
        expect(phase.locator(".command")).to_contain_text(f'--from "{start}"')
        assert centre(phase.locator("circle[r='1.3']")) == pytest.approx((x + 60, y - 40), abs=3)
        assert downloaded(page, "Download Time series as CSV").startswith(f"t,x,y\n0,{value(page, 'x(0)'):g}")
        assert downloaded(page, "Download Phase portrait as SVG").startswith("<svg")

        assert not file.exists()
        press(page, "Save")
        expect(page.locator("#file-state")).to_have_text("saved")
        assert file.read_text() == MODEL
        page.get_by_role("tab", name="Report").click()
        nullcline("report", file, "-o", tmp_path / "report.html")
        assert downloaded(page, "Download Report as HTML") == (tmp_path / "report.html").read_text()


def test_a_diagram_and_a_map_set_the_values(page: Page, tmp_path: Path) -> None:
    with opened(page, tmp_path / "mine.ode", MODEL):
        page.get_by_role("tab", name="Solutions").press("End")
        page.keyboard.press("ArrowLeft")
        area = current(page, "map").locator(".area")
        area.press("Shift+ArrowUp")
        area.press("Enter")
        ends = [[value(page, f"{axis}: {end}") for end in ["from", "to"]] for axis in ["Across", "Up"]]
        for name, share, (low, high) in zip("Kd", [0.5, 0.6], ends, strict=True):
            assert value(page, name) == pytest.approx(low + share * (high - low), abs=0.01)
        assert "hopf" in downloaded(page, "Download Map of bifurcations as CSV")

        press(page, "Reset")
        page.get_by_role("tab", name="Bifurcations").click()
        diagram = current(page, "diagram")
        expect(diagram.locator("tr", has_text="Hopf, super").locator("td").first).to_have_text("3")
        tick = diagram.locator("svg text[text-anchor=middle]", has_text=re.compile("^3$"))
        page.mouse.click(centre(tick)[0], centre(diagram.locator(".area"))[1])
        assert value(page, "K") == pytest.approx(3, abs=0.03)


def test_old_results_are_marked_and_work_can_be_stopped(page: Page, tmp_path: Path) -> None:
    with opened(page, tmp_path / "mine.ode", LOGISTIC):
        expect(stable_state(page)).to_have_text("3")
        held: list[Route] = []
        page.route(
            "**/work",
            lambda route: (
                held.append(route) if '"equilibria"' in (route.request.post_data or "") else route.continue_()
            ),
        )
        view, box = page.locator(".view.equilibria"), page.get_by_role("textbox", name="K")

        def is_for(change: str) -> Callable[[Request], bool]:
            return lambda request: all(word in (request.post_data or "") for word in ['"equilibria"', change])

        with page.expect_request(is_for("K=5")):
            box.fill("5")
            box.press("Enter")
        expect(view).to_have_class(re.compile("stale"))
        with page.expect_event("requestfailed", is_for("K=5")), page.expect_request(is_for("K=7")):
            box.fill("7")
            box.press("Enter")
        with page.expect_event("requestfailed", is_for("K=7")):
            press(view, "Stop")
        expect(view).to_contain_text("out of date")
        expect(view.locator(".document")).to_have_css("opacity", "0.3")
        page.unroute_all(behavior="ignoreErrors")
        press(view, "Run again")
        expect(stable_state(page)).to_have_text("7")


def test_a_file_changed_on_disk_is_not_overwritten_unasked(page: Page, tmp_path: Path) -> None:
    file = tmp_path / "mine.ode"
    with opened(page, file, LOGISTIC):
        file.write_text(LOGISTIC + "# theirs\n")
        expect(editor(page)).to_have_value(LOGISTIC + "# theirs\n")
        editor(page).fill(LOGISTIC + "# mine\n")
        file.write_text(LOGISTIC + "# theirs again\n")
        page.keyboard.press("Control+s")
        expect(page.get_by_role("dialog")).to_contain_text("has changed on disk")
        press(page, "Cancel")
        assert file.read_text().endswith("# theirs again\n")
        press(page, "Save")
        press(page, "Overwrite")
        expect(page.locator("#file-state")).to_have_text("saved")
        assert file.read_text().endswith("# mine\n")


def test_a_reload_or_a_stopped_server_loses_no_typing(browser: Browser, tmp_path: Path) -> None:
    (tmp_path / "mine.ode").write_text(LOGISTIC)
    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE * 1000)
        with serving(tmp_path, "mine.ode") as first, context.new_page() as page:
            page.goto(first.address)
            editor(page).fill("x' = before")
            page.reload()
            expect(editor(page)).to_have_value("x' = before")
            first.stop()
            editor(page).fill("x' = after")
            expect(page.locator("#notices")).to_contain_text("The server has stopped")
            assert downloaded(page, "Download") == "x' = after"
        with serving(tmp_path, "mine.ode") as second, context.new_page() as page:
            assert second.port == first.port
            page.goto(second.address)
            expect(editor(page)).to_have_value("x' = after")
            expect(page.locator("#file-state")).to_have_text("unsaved")
    assert (tmp_path / "mine.ode").read_text() == LOGISTIC


def test_examples_and_other_formats_open(page: Page, tmp_path: Path) -> None:
    with opened(page, tmp_path / "mine.ode", LOGISTIC):
        press(page, "Open…")
        page.get_by_role("button", name=re.compile("^sir ")).click()
        expect(editor(page)).to_have_value((ROOT / "models/sir.ode").read_text())

        xppaut = "par a=2\nu'=a-u\ninit u=1\ndone\n"
        page.locator("#file-picker").set_input_files({"name": "old.ode", "mimeType": "", "buffer": xppaut.encode()})
        expect(editor(page)).to_have_value(xppaut)
        expect(stable_state(page)).to_have_text("2")

        sbml = ROOT / "tests/import/vesicle.xml"
        holding = "text => { const data = new DataTransfer(); data.items.add(new File([text], 'v.xml')); return data; }"
        page.dispatch_event("main", "drop", {"dataTransfer": page.evaluate_handle(holding, sbml.read_text())})
        expect(page.locator("#file-name")).to_have_text("v.ode")
        assert "' = " in editor(page).input_value()

        paper = b"First \\[ \\dot p = -a p \\] and then another model, \\[ \\dot p = b - p^2 \\]"
        page.locator("#file-picker").set_input_files({"name": "paper.tex", "mimeType": "", "buffer": paper})
        page.get_by_role("dialog").get_by_role("button", name="2. ").click()
        expect(editor(page)).to_have_value(re.compile(re.escape("p' = b - p^2")))

        latex = "\\[ \\frac{dN}{dt} = rN\\left(1 - \\frac{N}{K}\\right) \\]"
        editor(page).fill(latex)
        for keys in ["Control+a", "Control+x", "Control+v"]:
            page.keyboard.press(keys)
        expect(editor(page)).to_have_value(re.compile(re.escape("N' = r*N*(1 - N/K)")))
        page.keyboard.press("Control+z")
        expect(editor(page)).to_have_value(latex)
        press(page, "Convert it")
        press(page.locator(".series"), "Fill in the blanks")
        expect(stable_state(page)).to_have_text("1")
    assert (tmp_path / "mine.ode").read_text() == LOGISTIC


def test_markup_in_a_model_stays_text(page: Page, tmp_path: Path) -> None:
    markup = "<script>console.log(1)</script><img src=x onerror=console.log(2)>"
    text = MODEL.replace("Enrichment", markup).replace("never cycles", markup)
    with opened(page, tmp_path / "<img src=x>.ode", text):
        expect(page.locator("#title")).to_have_text(markup)
        for tab, view in [("Analysis", "analysis"), ("Claims", "claims")]:
            page.get_by_role("tab", name=tab).click()
            expect(current(page, view)).to_contain_text(markup)
        press(page, "Plot the counterexample")
        expect(page.locator("#loaded")).to_contain_text(markup)
        expect(current(page, "phase").locator("svg")).to_have_attribute("aria-label", f"Phase portrait: {markup}")
        editor(page).fill(f'{text}claim "{markup}": bounded\n')
        expect(page.locator("#problems")).to_contain_text("line 9")
        expect(page.locator("body script, img, [onerror]")).to_have_count(0)
