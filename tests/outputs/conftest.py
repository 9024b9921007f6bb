import shutil

import pytest
from playwright.sync_api import sync_playwright

import evohydro
from tests.conftest import ROOT


@pytest.fixture(scope="session")
def front_run(tmp_path_factory):
    """A front of four objectives."""
    case = ROOT / "tests/data/cases/pangani-variable.yaml"
    return evohydro.run(case, generations=6, out=tmp_path_factory.mktemp("front"))


@pytest.fixture(scope="module")
def browser():
    """The system's Chromium, or else the one from `playwright install chromium`."""
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def opened(browser):
    """Opens a report offline. Any console error, dialog or request fails the test."""
    context, trouble = browser.new_context(offline=True), []

    def open_report(folder, width=1200):
        page, address = context.new_page(), (folder / "report.html").as_uri()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda note: note.type == "error" and trouble.append(note.text))
        page.on("pageerror", trouble.append)
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        own = (address, "blob:", "data:")
        page.on("request", lambda sent: sent.url.startswith(own) or trouble.append(sent.url))
        page.goto(address)
        page.wait_for_selector("body[data-ready]", timeout=60_000)
        return page

    yield open_report
    context.close()
    assert not trouble
