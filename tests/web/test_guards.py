"""Who is let in. Every request goes to the server that this module starts."""

import socket
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest

from optprofile.web.opening import MAX_UPLOAD_BYTES

SOCKET = "_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def status(server, path="{token}", method="GET", **headers):
    address = urlsplit(server.address)
    connection = HTTPConnection(address.hostname, address.port, timeout=60)
    headers = {name: value.format(port=address.port) for name, value in headers.items()}
    connection.request(method, path.format(token=address.path), headers=headers)
    found = connection.getresponse().status
    connection.close()
    return found


def test_the_printed_address_opens_the_page(server):
    assert status(server) == 200
    assert status(server, Host="localhost:{port}", Origin="http://localhost:{port}") == 200
    assert status(server, "{token}" + SOCKET, Origin="http://127.0.0.1:{port}", **UPGRADE) == 101


def test_it_listens_on_loopback_only(server):
    sockets = psutil.Process(server.pid).net_connections()
    listening = [each.laddr for each in sockets if each.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", urlsplit(server.address).port)]


@pytest.mark.parametrize("path", ["/", "/wrong/", "/%D1%97/", "/favicon.ico", "/" + SOCKET])
def test_nothing_is_served_without_the_token(server, path):
    assert status(server, path) == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example:{port}"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(server, headers):
    assert status(server, **headers) == 403
    assert status(server, "{token}" + SOCKET, **headers, **UPGRADE) == 403


def test_a_huge_upload_is_refused_before_it_is_read(server):
    size = {"Content-Length": str(2 * MAX_UPLOAD_BYTES)}
    assert status(server, "{token}_nicegui/client/a/upload/1", "POST", **size) == 413


def test_a_port_in_use_and_a_missing_case_are_bad_input(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = cli("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert ran.code == 2
    assert "Leave out --port" in ran.err
    ran = cli("serve", "absent.toml", "--no-browser")
    assert (ran.code, ran.err) == (2, "absent.toml: there is no such file.\n")


def test_other_commands_load_no_part_of_the_workbench():
    script = (
        "import sys; from optprofile.cli.main import run; run(['examples']);"
        "assert not [m for m in sys.modules if m.startswith(('nicegui', 'optprofile.web'))]"
    )
    subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.DEVNULL)
