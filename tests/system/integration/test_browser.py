"""The dashboard and the report, in Chromium."""
import csv
import json
import math
import os
import shutil
import signal

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from members import Plant
from tools import (
    DRIVE,
    HOSTILE,
    SKORO,
    chirp,
    millis,
    pulses,
    record,
    skoro,
    skoro_json,
    wait_for,
    write_csv,
)

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--window-size=1400,1000",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]

# How many pixels of the canvases under a selector have one of the style sheet's colours.
COUNT_PIXELS = """
const [selector, name] = arguments;
const probe = document.createElement("canvas").getContext("2d");
probe.fillStyle = getComputedStyle(document.documentElement).getPropertyValue(name);
probe.fillRect(0, 0, 1, 1);
const [wanted] = new Uint32Array(probe.getImageData(0, 0, 1, 1).data.buffer);
const pixels = ({ width, height }, context) =>
  new Uint32Array(context.getImageData(0, 0, width, height).data.buffer);
return [...document.querySelectorAll(selector)]
  .filter((canvas) => canvas.width)
  .map((canvas) => pixels(canvas, canvas.getContext("2d")).filter((pixel) => pixel === wanted))
  .reduce((sum, found) => sum + found.length, 0);
"""


class Page:
    def __init__(self, driver):
        self.driver = driver

    def text(self, selector):
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])]"
            ".map((node) => node.checkVisibility() ? node.innerText : '').join('|')",
            selector,
        )

    def shows(self, selector, text):
        wait_for(lambda: text in self.text(selector), f"{text!r} in {selector}")

    def paints(self, selector, colour):
        wait_for(
            lambda: self.driver.execute_script(COUNT_PIXELS, selector, f"--{colour}") > 10,
            f"{colour} in {selector}",
        )

    def click(self, selector):
        wait_for(lambda: self.driver.find_elements(By.CSS_SELECTOR, selector))[0].click()

    def window(self):
        """The stretch of time that all the plots show."""
        (shared,) = set(
            self.driver.execute_script(
                "return [...document.querySelectorAll('[data-window]')]"
                ".filter((node) => node.checkVisibility()).map((node) => node.dataset.window)"
            )
        )
        return tuple(map(float, shared.split()))

    def assert_clean(self):
        assert not self.driver.find_elements(By.TAG_NAME, "b")
        assert [
            entry for entry in self.driver.get_log("browser") if entry["source"] != "network"
        ] == []
        loaded = self.driver.execute_script(
            "return performance.getEntriesByType('resource').map((entry) => entry.name)"
        )
        assert all(name.startswith("http://127.0.0.1:") for name in loaded)


@pytest.fixture
def page():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    yield Page(driver)
    driver.quit()


def test_the_dashboard_shows_the_worst_first_freezes_an_alarm_and_says_when_it_is_lost(rig, page):
    check = {**DRIVE, "name": HOSTILE, "signals": {HOSTILE: 0.5}}
    source, running = rig(
        http="127.0.0.1:0",
        checks=[check],
        both={"rename": {HOSTILE: "speed"}},
        system={"topic": "sut.{rig}"},
    )
    source.play(0, 900, topics=("ref", "sut.good"))
    source.play(0, 900, (550, 900), topics=(None, f"sut.{HOSTILE}"))
    running.alarm()
    page.driver.get(running.url)
    page.shows("#summary", "✕ 1 alarm")
    assert page.text("#checks strong") == f"{HOSTILE} · {HOSTILE}|{HOSTILE} · good"
    page.shows(".notice", f"{HOSTILE} is 3 above the reference")
    page.shows(".caption", "No path gets through")
    for colour in ("band", "system", "reference"):
        page.paints(".plot canvas", colour)
    page.paints("canvas.diagram", "alarm")

    page.click("a.event")
    page.shows(".frozen", "Frozen at this alarm")
    page.shows(".caption", "dies at t = 0.5")
    page.click("#checks a.ok")
    page.shows(".caption", "A path gets through")
    page.paints("canvas.diagram", "system")
    page.driver.execute_cdp_cmd(
        "Emulation.setEmulatedMedia",
        {"features": [{"name": "prefers-color-scheme", "value": "dark"}]},
    )
    page.paints(".plot canvas", "band")
    page.assert_clean()

    running.process.child.send_signal(signal.SIGSTOP)
    page.shows("#lost", "Connection to the monitor lost")
    assert "ok" not in page.text(".badge")
    running.process.child.send_signal(signal.SIGCONT)
    page.shows("#summary", "✓ 1 ok")
    assert page.text("#lost") == ""


def test_the_dashboard_says_why_a_link_is_not_up(rig, page):
    source, running = rig(http="127.0.0.1:0")
    source.socket.close()
    page.driver.get(running.url)
    page.shows("#trouble", f"to {source.address} is down: Connection refused")


def test_a_members_dashboard_shows_who_watches_what_and_what_it_cannot_see(cluster, page):
    fleet = cluster(cluster={"lease": 12})
    a, b = fleet.start("a"), fleet.start("<b>x")
    plant = Plant(fleet.sender, 12)
    fleet.settle(a, b)
    plant.run(3)
    rig = wait_for(b.own_rigs)[0]
    plant.break_now(rig, 1000)
    plant.run(10)
    page.driver.get(a.url)
    page.shows("#summary", "✓ 11 ok")
    assert page.text(".member.alarm strong") == "<b>x" and page.text(".member.ok strong") == "a"
    page.shows(".member.alarm", f"{len(b.own_rigs())} rigs in 4 partitions")
    page.shows(".figures", "<b>x, partition")
    page.shows(".frozen", "Frozen at this alarm")
    page.paints(".plot canvas", "system")
    page.assert_clean()

    b.freeze()
    page.shows("#trouble", "<b>x does not answer")
    assert page.driver.title == "4 partitions unseen · skoro"
    b.wake()
    page.shows("#summary", "✕ 1 alarm")


def test_the_page_asks_for_its_token(rig, page, tmp_path):
    (tmp_path / "token").write_text("s3cret+/\n")
    _, running = rig(http="127.0.0.1:0", http_token_file="token")
    page.driver.get(running.url)
    page.shows("#lost", "needs its token")
    page.driver.get(running.url + "#token=s3cret+/")
    page.shows("#summary", "1 waiting")
    assert "s3cret" not in page.driver.current_url


def test_the_demo_serves_its_dashboard(spawn, page):
    demo = spawn(SKORO, "demo", "--serve")
    page.driver.get(demo.logged(r"Dashboard: (\S+)")[1])
    page.shows("h3", "current")
    page.assert_clean()
    assert demo.stop(signal.SIGINT) == 0


def test_thinning_keeps_a_spike(rig):
    source, running = rig(http="127.0.0.1:0", check={"signals": {"speed": 99}})
    for topic in ("ref", "sut"):
        source.send(
            topic,
            [
                {"t": t, "speed": math.sin(t) + 50 * (topic == "sut" and t == 4.321)}
                for t in millis(0, 9000)
            ],
        )
    running.settled(9000, 9000)
    points = json.loads(running.get("api/check?name=drive"))["signals"][0]["system"]
    assert len(points) < 9000 and points[points.index(max(points)) - 1] == 4.321


def write_pair(directory, names, rows, value):
    for side in (0, 1):
        with open(directory / f"{side}.csv", "w") as file:
            csv.writer(file).writerows(
                [["t", *names], *([t, *[value(t, side)] * len(names)] for t in millis(0, rows))]
            )
    return (
        directory / "0.csv",
        directory / "1.csv",
        "--tolerance",
        "0.5",
        "--time-tolerance",
        "20ms",
        "--report",
        directory / "report.html",
    )


def test_the_report_shows_a_violation_with_no_server(page, tmp_path):
    skoro(
        "check",
        *write_pair(
            tmp_path,
            [HOSTILE],
            3000,
            lambda t, side: pulses(t, 0.005 * side) + 3 * side * (1.55 <= t < 1.6),
        ),
        "--each",
        status=1,
    )
    page.driver.get((tmp_path / "report.html").as_uri())
    page.shows("#summary", "✕ violates")
    assert page.text("h2") == f"all.{HOSTILE}"
    page.paints(".plot canvas", "system")
    page.shows(".caption", "dies at t = 1.5")
    page.assert_clean()


def eventful(fault_until):
    """Excluded from 1 to 2 s, and lost from 3 to 3.5 s. From 8 s on the gain is 10 % low."""

    def speed(t):
        gain = math.nan if 3 <= t < 3.5 else 0.9 if 8 <= t < fault_until else 1
        return gain * (30 + chirp(t - 0.005))

    return {"on": lambda t: int(not 1 <= t < 2), "speed": lambda t: 30 + chirp(t)}, {"speed": speed}


@pytest.fixture
def report(page, tmp_path):
    """The page is open on it. Returns the check's result."""
    files = [record(tmp_path / f"{k}.csv", 12000, **side) for k, side in enumerate(eventful(8.5))]
    options = ("--tolerance", 0.5, "--time-tolerance", "20ms", "--when", "on")
    answer = skoro_json("check", *files, *options, "--report", tmp_path / "report.html")
    page.driver.get((tmp_path / "report.html").as_uri())
    return answer["checks"][0]


def test_the_report_opens_on_the_violation_and_its_plots_zoom_together(page, report):
    page.shows(".headline", "speed: the gain is 10 % low")
    start, end = page.window()
    assert 7 < start < report["violations"][0]["detected_at"] < end < 10
    plots = page.driver.find_elements(By.CSS_SELECTOR, "[data-window]")
    assert len(plots) == 4 and min(plot.size["width"] for plot in plots) > 1000
    for kind in ("difference", "lag"):
        page.paints(f".{kind} canvas", "band")

    drag = ActionChains(page.driver).move_to_element(plots[1]).click_and_hold()
    drag.move_by_offset(100, 0).move_by_offset(100, 0).release().perform()
    wait_for(lambda: start < page.window()[0] < page.window()[1] < end, "a zoom")
    page.click("button[value=all]")
    assert page.window() == pytest.approx((0, 12), abs=0.01)
    for part in ("excluded", "lost"):
        page.paints(".difference canvas", part)
    page.assert_clean()


def test_the_numbers_of_a_report_agree(page, report):
    data = json.loads(page.driver.execute_script("return byId('data').textContent"))["checks"][0]
    for view in (data["view"], data["violations"][0]["view"]):
        assert max(row[1] or 0 for row in view["history"]) == pytest.approx(report["distance"])
    differences = data["view"]["signals"][0]["difference"]
    outside = [t for t, gap in zip(differences[::2], differences[1::2]) if abs(gap or 0) > 0.5]
    assert 7.9 < min(outside) < max(outside) < 8.6
    headline = page.text(".figures").split()[1]
    assert float(headline) == pytest.approx(report["distance"], rel=0.01)
    assert f"at most {headline} in this run" in page.text("#detail")


def test_the_dashboard_opens_on_an_alarm_that_is_up(rig, page):
    source, running = rig(http="127.0.0.1:0", check={"when": "on"})
    source.perform(0, 9000, **dict(zip(("ref", "sut"), eventful(9))))
    running.status(state="alarm", diagnosis=bool)
    page.driver.get(running.url)
    page.shows(".headline", "the gain is 10 % low")
    page.shows(".frozen", "Frozen at this alarm")
    assert 7 < page.window()[0] < 8 < page.window()[1]
    page.click(".frozen a")
    for part in ("excluded", "lost"):
        page.paints(".plot canvas", part)
    page.assert_clean()


def test_the_report_leads_to_what_was_left_out(page, tmp_path):
    files = [
        write_csv(tmp_path / file, ["t", "speed", name], [(t, 1, t) for t in millis(0, 100)])
        for file, name in [("ref.csv", "<i>oil</i>"), ("sut.csv", "fuel")]
    ]
    report = tmp_path / "report.html"
    skoro("check", *files, "--tolerance", "1", "--time-tolerance", "1ms", "--report", report)
    page.driver.get(report.as_uri())
    page.shows("#summary a", "2 columns left out")
    page.click("#summary a")
    page.shows("#reading .indented", "left out: <i>oil</i> (only this file has it)")
    page.assert_clean()


@pytest.mark.optimised_only
@pytest.mark.parametrize("rows, signals", [(1000000, 1), (20000, 100)])
def test_a_report_stays_under_5_mb(tmp_path, rows, signals):
    arguments = write_pair(
        tmp_path,
        [f"s{k}" for k in range(signals)],
        rows,
        lambda t, side: round(math.sin(40 * t) + 5 * side * (t % 1 > 0.99), 4),
    )
    skoro("check", *arguments, "--each", status=1)
    assert 200_000 < (tmp_path / "report.html").stat().st_size < 5_000_000


def test_the_dashboard_lists_runs_and_coverage(rig, page):
    source, running = rig(http="127.0.0.1:0", both={"run": "test"})
    for label, speed in [(1, 0), (HOSTILE, 3), (3, 0)]:
        for t in millis(0, 501):
            source.send("ref", {"t": t, "speed": 0, "test": label})
            source.send("sut", {"t": t, "speed": speed, "test": label})
    page.driver.get(running.url)
    page.shows("table.runs tbody tr:first-child", f"{HOSTILE}\t✕ violates")
    page.shows("table.runs tbody tr:last-child", "1\t✓ conforms\t0\t500 ms")
    # The last run has not ended, so its newest time tolerance is pending.
    page.shows(".figures", "time compared\n1.48 s")
    page.assert_clean()
