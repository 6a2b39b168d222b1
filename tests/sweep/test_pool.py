"""The pool of workers, and the plots' files."""

import io
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from operator import call
from xml.etree import ElementTree

from numeric.batch import plots
from numeric.batch.pool import explain, run_all


def test_it_goes_on_past_errors_deaths_and_noise():
    tasks = [
        partial(int, "x"),
        partial(os._exit, 3),
        partial(signal.raise_signal, signal.SIGKILL),
        partial(os.write, 1, b"noise\n"),
        threading.Lock,  # its result cannot be sent back
        lambda: 0,  # this cannot be sent out
        partial(pow, 2, 10),
    ]
    outcomes = dict(run_all(call, tasks, jobs=1))
    assert isinstance(outcomes[0], ValueError)
    assert explain(outcomes[1]) == "the worker process died (exit status 3)"
    assert explain(outcomes[2]) == "the worker process died (signal 9)"
    assert [isinstance(outcomes[k], Exception) for k in (4, 5)] == [True, True]
    assert (outcomes[3], outcomes[6]) == (6, 1024)


def test_an_executor_that_refuses_work_fails_each_item():
    with ThreadPoolExecutor(1) as executor:
        assert dict(run_all(abs, [-1, -2], executor)) == {0: 1, 1: 2}
        assert executor.submit(abs, -3).result() == 3
    assert [type(x) for _, x in run_all(abs, [1, 2], executor)] == [RuntimeError] * 2


SCRIPT = """
import functools, operator, os, time
from contextlib import closing
from numeric.batch.pool import run_all
tasks = [os.getpid] + [functools.partial(time.sleep, 1000)] * 3
try:
    with closing(run_all(operator.call, tasks, jobs=1)) as outcomes:
        for _, worker in outcomes:
            print(worker, flush=True)
except KeyboardInterrupt:
    print("left behind:", os.path.exists(f"/proc/{worker}"))
"""


def test_a_script_needs_no_main_guard_and_ctrl_c_ends_its_workers(tmp_path):
    handler = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    (tmp_path / "script.py").write_text(handler + SCRIPT)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, tmp_path / "script.py"], **pipes) as process:
        assert int(process.stdout.readline()) != process.pid
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=120) == ("left behind: False\n", "")


def test_the_bar_shows_on_a_terminal_only(monkeypatch):
    for terminal in (True, False):
        stream = io.StringIO()
        stream.isatty = partial(bool, terminal)
        monkeypatch.setattr(sys, "stderr", stream)
        with ThreadPoolExecutor(1) as executor:
            list(run_all(abs, [1, 2], executor, label="work"))
        assert ("work" in stream.getvalue()) == terminal


def test_plots_repeat_exactly_and_text_stays_text(tmp_path):
    for name in ("a", "b"):
        with plots.figure(2, 1) as figure:
            figure.text(0, 0, plots.label("$\\frac{$ <b>&\x1b 鍵"))
            plots.save(figure, tmp_path / name)
    for kind in ("svg", "png"):
        assert (tmp_path / f"a.{kind}").read_bytes() == (tmp_path / f"b.{kind}").read_bytes()
    assert "$\\frac{$ <b>&\\x1b 鍵" in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()


BUSY = """
from numeric.batch.pool import run_all
list(run_all(exec, ["import time; print('busy', flush=True); time.sleep(60)"], jobs=1))
"""


def test_a_busy_worker_ends_when_its_parent_is_killed():
    with subprocess.Popen([sys.executable, "-c", BUSY], stderr=subprocess.PIPE) as process:
        assert process.stderr.readline() == b"busy\n"
        process.kill()
        # The worker holds this pipe too, so it ends only when the worker has.
        assert process.communicate(timeout=30) == (None, b"")
