"""Driving Chromium, with three.js and 3d-tiles-renderer from npm, against servers on loopback."""

import json
import os
import shutil
import subprocess
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

PAGES = Path(__file__).parents[1] / "web" / "pages"
_DRIVER = """
const [chromium, address, ...given] = process.argv.slice(1);
(async () => {
  const browser = await require('playwright-core').chromium.launch({
    executablePath: chromium, args: ['--enable-unsafe-swiftshader', '--disable-quic']});
  const page = await browser.newPage({viewport: {width: 560, height: 350}});
  const errors = [], requests = [];
  page.setDefaultTimeout(900000);
  page.on('pageerror', error => errors.push(String(error)));
  page.on('console', message => message.type() === 'error' && errors.push(message.text()));
  page.on('request', request => requests.push(request.url()));
  try {
    await page.goto(address);
    const result = await (async () => { STEPS })();
    console.log(JSON.stringify({result, errors, requests}));
  } finally { await browser.close(); }
})();
"""
_RUN_PAGE = """
const session = await page.context().newCDPSession(page);
await session.send('Performance.enable');
await page.exposeFunction('processorSeconds', async () =>
  (await session.send('Performance.getMetrics')).metrics.find(it => it.name === 'ProcessTime').value);
return page.evaluate(query => window.run(query), JSON.parse(given[0]));
"""


def drive(address, steps, *given):
    """Run JavaScript with Playwright's `page`, and give its result and the addresses that were asked for."""
    report = _report(address, steps, *given)
    assert report["errors"] == []
    return report["result"], report["requests"]


def page_result(name, folder, **query):
    """What one of the pages makes of the files in a folder."""
    report = page_report(name, folder, **query)
    assert report["errors"] == []
    return report["result"]


def page_report(name, folder, **query):
    """That `result`, with the page's `errors` and `requests`."""
    with _serving(folder) as address:
        return _report(f"{address}/pages/{name}.html", _RUN_PAGE, json.dumps(query))


def _report(address, steps, *given):
    chromium = shutil.which("chromium")
    if not chromium or "NODE_PATH" not in os.environ:
        pytest.skip("needs Chromium, and the packages that `make test-slow` takes from npm")
    command = ["node", "-e", _DRIVER.replace("STEPS", steps), chromium, address, *map(str, given)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=1800)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


class _Files(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        _, top, rest = path.split("/", 2)
        folders = {"pages": PAGES, "npm": os.environ["NODE_PATH"], "city": self.directory}
        return os.path.join(folders[top], rest)

    def log_message(self, *_):
        pass


@contextmanager
def _serving(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Files, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
