"""Starts the workbench on this computer."""

import asyncio
import gc
import os
import secrets
import socket
import webbrowser
from collections.abc import Mapping
from threading import Thread
from typing import Any

from optprofile.base.language import _, set_language
from optprofile.web import jobs
from optprofile.web.drafts import DraftStore, drafts_folder
from optprofile.web.guard import HOST, Guard
from optprofile.web.launch import Launch
from optprofile.web.office import Office
from optprofile.web.opening import MAX_UPLOAD_BYTES
from optprofile_models.errors import InputError

# The form around an uploaded file.
_ENVELOPE_BYTES = 64 * 1024
# Long enough for a page to sit out the first compilation.
_RECONNECT_S = 60.0
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" '
    'rx="6" fill="#14324a"/><path d="M3 15l6-6 8 11 12 4" fill="none" stroke="#fff" '
    'stroke-width="3" stroke-linejoin="round"/></svg>'
)


def serve(
    case: str | None,
    overrides: Mapping[str, Any],
    *,
    port: int,
    open_browser: bool,
    lang: str | None,
) -> None:
    """Run until Ctrl-C. `case` is the only file that the workbench can replace."""
    if lang is not None:
        set_language(lang)
    if case is None and any(overrides.values()):
        raise InputError(
            _("These options change a case, so name one. Or drop the file on the page.")
        )
    launch = None if case is None else Launch.of(case, overrides)
    office = Office(DraftStore(drafts_folder()), launch, lang)
    with _listening(port) as listener:
        try:
            asyncio.run(_run(office, listener, open_browser))
        finally:
            jobs.close_all()


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        problem = _("Port {port} cannot be used: {cause}. Leave out --port to take a free one.")
        cause = os.strerror(error.errno or 0)
        raise InputError(problem.format(port=port, cause=cause)) from None
    # Each small answer to a mouse movement must leave at once.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


async def _run(office: Office, listener: socket.socket, open_browser: bool) -> None:
    import uvicorn
    from fastapi import FastAPI
    from nicegui import ui

    from optprofile.web.page import add_page

    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    app = FastAPI(openapi_url=None)
    add_page(office)
    ui.run_with(
        app,
        mount_path=f"/{token}",
        title="optprofile",
        favicon=_ICON,
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=_RECONNECT_S,
        message_history_length=100,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    config = uvicorn.Config(
        Guard(app, port, token, MAX_UPLOAD_BYTES + _ENVELOPE_BYTES),
        log_config=None,
        proxy_headers=False,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
    )
    address = f"http://{HOST}:{port}/{token}/"
    print(_("The workbench is at {address}").format(address=address))
    print(_("Keep this window open. Ctrl-C stops it, and your work is kept."), flush=True)
    if open_browser:
        # The socket listens already, so the browser waits and is not refused.
        Thread(target=webbrowser.open, args=[address], daemon=True).start()
    # Collecting the libraries' objects again and again would make dragging stutter.
    gc.freeze()
    await uvicorn.Server(config).serve([listener])
