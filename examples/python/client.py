"""Calls to a BatteryPlatform gateway, with the standard library alone."""

import json
import os
import sys
import urllib.error
import urllib.request
from typing import Any

SERVER = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:5080"


def call(method: str, path: str, body: str | None = None) -> Any:
    """Gives the JSON reply, or exits with the server's explanation."""
    request = urllib.request.Request(f"{SERVER}/api/v1/{path}", body.encode() if body else None, method=method)
    if key := os.environ.get("BATTERY_API_KEY"):
        request.add_header("Authorization", f"Bearer {key}")
    try:
        with urllib.request.urlopen(request, timeout=60) as reply:
            return json.load(reply)
    except urllib.error.HTTPError as refusal:
        sys.exit(json.load(refusal)["detail"])
    except urllib.error.URLError as error:
        sys.exit(f"Cannot reach {SERVER}: {error.reason}. Start it with: battery serve")
