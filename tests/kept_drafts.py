"""What the workbench has kept on disk of a page's work."""

from urllib.parse import parse_qs, urlsplit

import optprofile
from workbench_driver import settled


def kept_draft(page, server):
    settled(page)
    return server.store.read(parse_qs(urlsplit(page.url).query)["draft"][0])


def kept_case(page, server):
    return optprofile.Case.from_data(kept_draft(page, server).data)
