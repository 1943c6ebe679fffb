"""What the server sends."""

import mimetypes
import re

import pytest


@pytest.fixture
def registry_calls_all_plain_text(monkeypatch):
    mimetypes.init()
    for suffix in (".js", ".css", ".svg"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")


def test_the_pages_files_have_their_own_types_whatever_the_system_says(registry_calls_all_plain_text, server):
    client, types = server.test_client(), {}
    for address, suffix in re.findall(r'(?:src|href)="(/[^"?]*\.(js|css|svg))', client.get("/").text):
        with client.get(address) as response:
            types.setdefault(suffix, set()).add(response.mimetype)
    assert types == {"js": {"text/javascript"}, "css": {"text/css"}, "svg": {"image/svg+xml"}}
