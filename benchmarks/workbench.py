"""From a mouse movement to the new verdict on the screen, against an empty round trip and redraw.

python benchmarks/workbench.py [CASE ...]

The empty round trip is a message that the server only acknowledges, after which the page draws
a view that it already has. Both start at a real mouse event, and end when the frame is painted.

"""

import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import optprofile
from measuring import report
from workbench_driver import chromium, grab, opened, served, settled

ROUNDS, MOVES, STEADY_S = 4, 15, 3.0
PROBE = """() => {
  const { store } = workbench, views = [];
  const painted = since => requestAnimationFrame(() => {
    const channel = new MessageChannel();
    channel.port1.onmessage = () => probe.end?.(performance.now() - since);
    channel.port2.postMessage(0);
  });
  window.probe = { isEmpty: false, shown: 0 };
  probe.arm = () => void (probe.done = new Promise(end => (probe.end = end)));
  addEventListener("pointermove", event => {
    probe.since = performance.now();
    if (!probe.isEmpty) return;
    socket.emit("ack", { client_id: "", next_message_id: 0 }, () => {
      store.view = { ...views.reverse()[0] };
      painted(probe.since);
    });
  }, true);
  const show = workbench.show;
  workbench.show = view => {
    show(view);
    probe.shown++;
    views.splice(0, views.length, view, views[0] ?? view);
    painted(probe.since);
  };
}"""


def times_ms(page, x, y):
    """A pixel is about 2 cm of level, so these moves pass through both verdicts."""
    for move in range(MOVES):
        page.evaluate("probe.arm()")
        page.mouse.move(x, y - 3 - move)
        yield page.evaluate("probe.done")


def measure(page):
    settled(page)
    page.evaluate(PROBE)
    full_ms, empty_ms = [], []
    for _ in range(ROUNDS):
        full_ms += times_ms(page, *grab(page, 2))
        page.keyboard.press("Escape")
        page.mouse.up()
        settled(page)
        page.evaluate("probe.isEmpty = true")
        empty_ms += times_ms(page, 700, 30)
        page.evaluate("probe.isEmpty = false; workbench.ask('drop')")
        settled(page)
    x, y = grab(page, 2)
    page.evaluate("probe.shown = 0")
    started_s, moves = perf_counter(), 0
    while perf_counter() - started_s < STEADY_S:
        page.mouse.move(x, y - 3 - (moves := moves + 1) % MOVES)
    a_second = page.evaluate("probe.shown") / (perf_counter() - started_s)
    page.mouse.up()
    settled(page)
    return median(full_ms), median(empty_ms), a_second


def main(names):
    met = True
    with TemporaryDirectory() as folder, chromium() as browser:
        sketch = Path(folder, "new --tracks 32.toml")
        sketch.write_text(optprofile.new(32).text, "utf-8")
        for name in names or ("large-32", sketch):
            routes = len(optprofile.load_case(name).routes)
            with served(Path(folder, "drafts"), name) as server:
                page = opened(browser, server.address)
                full_ms, empty_ms, a_second = measure(page)
                page.close()
            print(f"{Path(name).stem}, routes: {routes}: {full_ms:.1f} ms, empty {empty_ms:.1f} ms")
            met &= report("  times the empty round trip", full_ms / empty_ms, 3, at_least=False)
            met &= report("  updates a second", a_second, 20)
    return met


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[1:]) else 1)
