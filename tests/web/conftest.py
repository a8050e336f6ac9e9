import pytest

from workbench_driver import chromium, chromium_path, opened, served


@pytest.fixture(scope="module")
def browser():
    if chromium_path() is None:
        pytest.skip("no Chromium on PATH or in OPTPROFILE_CHROMIUM")
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Started with no case."""
    with served(tmp_path_factory.mktemp("drafts")) as running:
        yield running


@pytest.fixture
def visit(browser):
    """Open a page. It must end with no script error, and must have asked no other address."""
    pages = []

    def visiting(address):
        pages.append(opened(browser, address))
        return pages[-1]

    yield visiting
    faults = [fault for page in pages for fault in page.faults]
    for page in pages:
        page.close()
    assert faults == []
