"""Run the kernel's tests on each mutant, in a temporary copy of the tree. See README.md."""

import argparse
import gc
import json
import os
import re
import resource
import shutil
import signal
import sys
import tempfile
import time
import tomllib
from collections import Counter, defaultdict
from pathlib import Path

import coverage
import hypothesis
import pytest
from _pytest.runner import runtestprotocol

from tests.mutation.mutants import mutants

COPIED = ("certify", "numeric", "tests", "certificates", "examples", "benchmarks", "docs")
SURVIVED, KILLED, UNFINISHED, BROKEN = range(4)
VERDICTS = {SURVIVED: "survived", KILLED: "killed", UNFINISHED: "unfinished", BROKEN: "broken"}
VERDICTS[-signal.SIGPROF] = "timeout"


class Runner:
    """A pytest plugin. Tests are collected once, and each mutant gets a fork of that process."""

    def __init__(self, options, todo):
        self.options, self.todo = options, todo
        self.killers = defaultdict(list)  # for each function, the tests that killed last

    def pytest_configure(self):
        import tests.conftest  # noqa: F401, for its profile

        phases = [hypothesis.Phase.explicit, hypothesis.Phase.generate]
        hypothesis.settings.register_profile("no shrinking", hypothesis.settings(), phases=phases)
        hypothesis.settings.load_profile("no shrinking")

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item, call):
        if call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
            Path(f"killer-{os.getpid()}").write_text(item.nodeid)
            os._exit(KILLED)

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            pytest.exit("the tests cannot be collected", 2)
        self.items = {item.nodeid: item for item in session.items}
        gc.freeze()
        jobs = range(self.options.jobs)
        self.seconds, self.reach = {}, defaultdict(set)
        for pid in [self.fork(self.measure, job) for job in jobs]:
            if os.waitpid(pid, 0)[1]:
                pytest.exit(f"a test fails with no mutant: {self.killer(pid)}", 2)
            seconds, reach = json.loads(Path(f"reach-{pid}").read_text())
            self.seconds |= seconds
            for place, tests in reach.items():
                self.reach[place].update(tests)
        running = {}
        while self.todo or running:
            if self.todo and len(running) < len(jobs):
                mutant = self.todo.pop(0)
                running[self.fork(self.attack, mutant)] = mutant
            else:
                pid, status = os.wait()
                self.record(running.pop(pid), os.waitstatus_to_exitcode(status), self.killer(pid))
        return True

    def fork(self, work, argument):
        if pid := os.fork():
            return pid
        try:
            resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
            os._exit(work(argument))
        finally:
            os._exit(BROKEN)

    def killer(self, pid):
        path = Path(f"killer-{pid}")
        return path.read_text() if path.exists() else None

    def each(self, names):
        """Run the tests in turn, and yield before each."""
        items = [self.items[name] for name in names]
        for item, following in zip(items, [*items[1:], None], strict=False):
            yield item.nodeid
            runtestprotocol(item, log=False, nextitem=following)

    def measure(self, job):
        """With no mutant: how long each test takes, and which lines it reaches."""
        tracer, starts = coverage.Coverage(data_file=None, include="certify/*"), {}
        with tracer.collect():
            for name in self.each(list(self.items)[job :: self.options.jobs]):
                tracer.switch_context(name)
                starts[name] = time.process_time()
        ends = [*list(starts.values())[1:], time.process_time()]
        seconds = {name: end - starts[name] for name, end in zip(starts, ends, strict=True)}
        data = tracer.get_data()
        reach = {
            f"{os.path.relpath(path)}:{line}": [name for name in names if name]
            for path in data.measured_files()
            for line, names in data.contexts_by_lineno(path).items()
        }
        Path(f"reach-{os.getpid()}").write_text(json.dumps([seconds, reach]))
        return 0

    def attack(self, mutant):
        """Run the tests that reach the mutant: recent killers, then the nearest and fastest."""
        tests = set().union(*(self.reach[f"{mutant.path}:{line}"] for line in mutant.lines))
        tests = tests or self.items  # a cache filled on import may hide the line
        recent, folder = self.killers[mutant.path, mutant.function], Path(mutant.path).parent.name

        def cost(name):
            weight = 1 if name.startswith(f"tests/{folder}/") else 5
            return name not in recent[-6:], weight * self.seconds[name], name

        mutant.apply()
        for name in self.each(sorted(tests, key=cost)):
            if time.process_time() > self.options.seconds:
                return UNFINISHED
            signal.setitimer(signal.ITIMER_PROF, 3 + 5 * self.seconds[name])
        return SURVIVED

    def record(self, mutant, status, killer):
        recent = self.killers[mutant.path, mutant.function]
        if killer and killer not in recent[-6:]:
            recent.append(killer)
        verdict = VERDICTS.get(status, "crashed")
        row = {"id": mutant.id, "kind": mutant.kind, "verdict": verdict, "test": killer}
        with self.options.results.open("a", encoding="utf-8") as file:
            print(json.dumps(row, ensure_ascii=False), file=file)


def verdicts(path):
    rows = map(json.loads, path.read_text("utf-8").splitlines() if path.exists() else [])
    return {row["id"]: row["verdict"] for row in rows}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=lambda text: Path(text).resolve(), help="a JSON-lines log")
    parser.add_argument("--only", default="", help="a pattern that a mutant's id must hold")
    parser.add_argument("--seconds", type=float, default=float("inf"), help="CPU time a mutant")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options, root = parser.parse_args(), Path(__file__).resolve().parents[2]
    settings = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["tool"]["mutmut"]
    with tempfile.TemporaryDirectory() as copy:
        for name in COPIED:
            shutil.copytree(root / name, Path(copy, name))
        shutil.copy(root / "pyproject.toml", copy)
        os.chdir(copy)
        sys.path.insert(0, copy)
        chosen = [mutant for mutant in mutants(settings) if re.search(options.only, mutant.id)]
        known, dead = verdicts(options.results), ("killed", "timeout", "crashed")
        todo = [mutant for mutant in chosen if known.get(mutant.id) not in dead]
        print(f"{len(todo)} mutants to run", flush=True)
        arguments = ["-q", "--assert=plain", *settings["pytest_add_cli_args_test_selection"]]
        if status := pytest.main(arguments, [Runner(options, todo)]):
            return status
    known = verdicts(options.results)
    for mutant in chosen:
        if known[mutant.id] not in dead:
            print(known[mutant.id], mutant.id)
    print(len(chosen), "mutants:", dict(Counter(known[mutant.id] for mutant in chosen)))
    return 0


if __name__ == "__main__":
    sys.exit(main())
