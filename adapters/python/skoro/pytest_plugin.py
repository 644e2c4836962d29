"""A pytest plugin that provides the fixture `skoro_monitor`, and keeps the reports of failed tests.

pytest loads it through the package's entry point.
"""
from __future__ import annotations

import hashlib
import pathlib
import re
from typing import Any, Callable, Generator, Iterator

import pytest

from . import _reports
from ._monitor import Monitor
from ._program import Config


class Record:
    """One test's monitors, reports and outcome."""

    def __init__(self, reports: _reports.Reports):
        self.reports = reports
        self.monitors: list[Monitor] = []
        self.kept: list[Monitor] = []
        self.has_failed = False

    def keep(self, monitor: Monitor) -> pathlib.Path:
        self.kept.append(monitor)
        return self.reports.keep(monitor.folder, "monitor")


RECORD = pytest.StashKey[Record]()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption(
        "--skoro-reports",
        default="skoro-reports",
        metavar="FOLDER",
        help="where skoro keeps the reports of failed tests (default: skoro-reports)",
    )


def folder_for(item: pytest.Item) -> pathlib.Path:
    """The folder for a test's reports. The hash keeps apart tests whose cleaned names are equal."""
    name = re.sub(r"[^A-Za-z0-9_.-]+", "-", item.name)[:80]
    digest = hashlib.sha256(item.nodeid.encode(errors="replace")).hexdigest()[:8]
    root = item.config.invocation_params.dir / item.config.getoption("--skoro-reports")
    return pathlib.Path(root, f"{name}-{digest}")


def record_of(item: pytest.Item) -> Record:
    if RECORD not in item.stash:
        item.stash[RECORD] = Record(_reports.Reports(folder_for(item)))
    return item.stash[RECORD]


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_protocol(item: pytest.Item) -> Iterator[None]:
    record = record_of(item)
    record.reports.remove()
    outer, _reports.current = _reports.current, record.reports
    yield
    _reports.current = outer
    if not record.has_failed:
        record.reports.remove()


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    outcome = yield
    record_of(item).has_failed |= outcome.get_result().failed


# This runs after the test's code but in the same phase, so an alarm is a failure and not an error.
@pytest.hookimpl(trylast=True)
def pytest_runtest_call(item: pytest.Item) -> None:
    __tracebackhide__ = True
    record = record_of(item)
    failures = []
    for monitor in record.monitors:
        failure = monitor.failure()
        if failure:
            failures.append(f"{failure}\nreports: {record.keep(monitor)}")
    if failures:
        raise AssertionError("\n\n".join(failures))


@pytest.fixture
def skoro_monitor(request: pytest.FixtureRequest) -> Iterator[Callable[..., Monitor]]:
    """Starts a monitor on a config, which is a path or a dict, with the options of `Monitor`. The
    test then fails if an alarm is raised, a run is incomplete, or a check compares nothing."""
    record = record_of(request.node)

    def start(config: Config, *, allow_partial: bool = False) -> Monitor:
        monitor = Monitor(config, allow_partial=allow_partial)
        record.monitors.append(monitor)
        return monitor

    yield start
    for monitor in record.monitors:
        monitor.stop()
        if record.has_failed and monitor not in record.kept:
            monitor.report()
            record.keep(monitor)
        monitor.close()
    # A test that is run again starts with none.
    record.monitors.clear()
