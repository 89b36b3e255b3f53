"""A browser tab that nothing watches.

Playwright's own processes are busy during a key press, and on two cores they delay the page that
is being timed. A reader has no such load, so timed pages get bare DevTools commands instead.
"""

import json
import time
from typing import Any

import websocket

_KEY_CODES = {"ArrowLeft": 37, "ArrowRight": 39}


class Tab:
    """A window of its own, 1366 x 768, in a Playwright browser that has a DevTools port."""

    def __init__(self, browser: Any, port: int, address: str) -> None:
        session = browser.new_browser_cdp_session()
        target = session.send("Target.createTarget", {"url": "about:blank", "newWindow": True})
        self._socket = websocket.create_connection(
            f"ws://127.0.0.1:{port}/devtools/page/{target['targetId']}",
            timeout=120,
            suppress_origin=True,
            http_no_proxy=["127.0.0.1"],
        )
        screen = {"width": 1366, "height": 768, "deviceScaleFactor": 1, "mobile": False}
        self._send("Emulation.setDeviceMetricsOverride", **screen)
        self._send("Emulation.setFocusEmulationEnabled", enabled=True)
        self._send("Page.navigate", url=address)

    def _send(self, method: str, **parameters: object) -> Any:
        self._socket.send(json.dumps({"id": 1, "method": method, "params": parameters}))
        while "id" not in (reply := json.loads(self._socket.recv())):
            pass
        if fault := reply.get("error") or reply["result"].get("exceptionDetails"):
            raise RuntimeError(f"{method} failed: {fault}")
        return reply["result"]

    def evaluate(self, script: str) -> Any:
        """Return the value of a JavaScript expression, awaiting it if it is a promise."""
        options = {"awaitPromise": True, "returnByValue": True}
        return self._send("Runtime.evaluate", expression=script, **options)["result"].get("value")

    def wait_for(self, condition: str) -> None:
        """Wait until a JavaScript expression is true."""
        deadline = time.monotonic() + 120
        while not self.evaluate(f"Boolean({condition})"):
            if time.monotonic() > deadline:
                raise TimeoutError(f"The page never reached: {condition}")
            time.sleep(0.2)

    def press(self, key: str) -> None:
        """Press and release an arrow key."""
        names = {"key": key, "code": key, "windowsVirtualKeyCode": _KEY_CODES[key]}
        for event in "rawKeyDown", "keyUp":
            self._send("Input.dispatchKeyEvent", type=event, **names)

    def close(self) -> None:
        """Close the window."""
        self._send("Page.close")
        self._socket.close()
