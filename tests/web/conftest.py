import pytest

from optprofile.web.drafts import Draft, DraftStore
from workbench_driver import chromium, chromium_path, opened, served, settled


@pytest.fixture(scope="session")
def browser():
    if chromium_path() is None:
        pytest.skip("no Chromium on PATH or in OPTPROFILE_CHROMIUM")
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """Started with no case. Its address opens what the last test has left."""
    drafts = tmp_path_factory.mktemp("drafts")
    with served(drafts) as running:
        running.drafts, running.store = drafts, DraftStore(drafts)
        yield running


@pytest.fixture
def visit(browser):
    """Open a page. It must end with no script error, and must have asked no other address."""
    pages = []

    def visiting(address, **window):
        pages.append(opened(browser, address, **window))
        return pages[-1]

    yield visiting
    faults = [fault for page in pages for fault in page.faults]
    for page in pages:
        page.close()
    assert faults == []


@pytest.fixture
def work_on(server, visit):
    """Open a case on the shared server. `kept` is what its draft holds besides."""

    def working_on(case, lang="en", size=(1366, 768), **kept):
        draft = Draft(data=case.to_data(), **kept)
        server.store.keep(draft)
        page = visit(f"{server.address}?draft={draft.id}&lang={lang}", size=size)
        settled(page)
        return page

    return working_on
