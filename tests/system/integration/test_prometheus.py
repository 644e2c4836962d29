"""Metrics, rules and the Grafana dashboard, against a real Prometheus and Alertmanager."""
import http.server
import json
import re
import signal
import subprocess
import threading
import urllib.parse

import pytest
import yaml

from tools import DRIVE, HOSTILE, ROOT, SERVERS, fetch, free_port, is_listening, wait_for

CONFIGS = ROOT / "configs/prometheus"


def promtool(*arguments, **options):
    result = subprocess.run(
        [SERVERS / "bin/promtool", *arguments],
        capture_output=True,
        text=True,
        timeout=120,
        **options,
    )
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_rules_pass_their_tests():
    promtool("check", "config", "prometheus.yml", cwd=CONFIGS)
    promtool("test", "rules", "rules_test.yml", cwd=CONFIGS)


def test_metrics_are_clean_and_exist_from_the_start(rig):
    source, running = rig(http="127.0.0.1:0", check={"name": HOSTILE + "\\"})
    label = 'check="</script><b>\\"x\\"\\\\"'
    for count in (0, 1):
        status, body, headers = fetch(running.url + "metrics")
        assert status == 200 and headers["Content-Type"].startswith("text/plain; version=0.0.4")
        promtool("check", "metrics", input=body)
        assert running.metric(f'skoro_alarms_total{{{label},reason="distance"}}') == count
        assert running.metric(f'skoro_state{{{label},state="alarm"}}') == count
        assert running.metric('skoro_samples_total{stream="system"}') == 600 * count
        if count == 0:
            source.play(0, 600, (550, 600))
            running.settled(600, 600)


def test_a_members_metrics_are_clean_and_have_what_the_rules_ask_for(cluster):
    (member,) = cluster().form("a")
    body = member.get("metrics")
    promtool("check", "metrics", input=body)
    asked = set(re.findall(r"skoro_cluster\w+", (CONFIGS / "rules.yml").read_text()))
    assert asked and asked <= set(re.findall(r"^\w+", body, re.M))


@pytest.fixture
def webhook():
    alerts = []

    class Receiver(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            alerts.extend(
                json.loads(self.rfile.read(int(self.headers["Content-Length"])))["alerts"]
            )
            self.send_response(200)
            self.end_headers()

    with http.server.HTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/", alerts
        server.shutdown()


def start_alertmanager(spawn, directory, url):
    port, config = free_port(), directory / "alertmanager.yml"
    config.write_text(
        yaml.safe_dump(
            {
                "route": {"receiver": "hook", "group_by": ["alertname"], "group_wait": "0s"},
                "receivers": [{"name": "hook", "webhook_configs": [{"url": url}]}],
            }
        )
    )
    process = spawn(
        SERVERS / "bin/prometheus-alertmanager",
        f"--config.file={config}",
        f"--storage.path={directory / 'alerts'}",
        f"--web.listen-address=127.0.0.1:{port}",
        "--cluster.listen-address=",
        cwd=SERVERS.parent,
    )
    wait_for(lambda: is_listening(port) or process.child.poll() is not None, "Alertmanager")
    assert process.child.poll() is None, process.err.read_text()
    return f"127.0.0.1:{port}"


def start_prometheus(spawn, directory, target, alertmanager):
    """The example config and rules, only quicker."""
    text = (CONFIGS / "prometheus.yml").read_text().replace("15s", "250ms")
    (directory / "prometheus.yml").write_text(
        text.replace("127.0.0.1:8080", target).replace("127.0.0.1:9093", alertmanager)
    )
    (directory / "rules.yml").write_text(
        (CONFIGS / "rules.yml")
        .read_text()
        .replace("for: 30s", "for: 0s")
        .replace(' or absent(up{job="skoro"})', "")
    )
    port = free_port()
    process = spawn(
        SERVERS / "bin/prometheus",
        f"--config.file={directory / 'prometheus.yml'}",
        f"--storage.tsdb.path={directory / 'data'}",
        f"--web.listen-address=127.0.0.1:{port}",
        "--rules.alert.resend-delay=1s",
    )
    process.logged("Server is ready")

    def query(expression):
        status, body, _ = fetch(
            f"http://127.0.0.1:{port}/api/v1/query?" + urllib.parse.urlencode({"query": expression})
        )
        assert status == 200, body
        return json.loads(body)["data"]["result"]

    return query


def test_a_short_fault_and_a_dead_monitor_reach_a_webhook(rig, spawn, webhook, tmp_path):
    url, alerts = webhook
    source, running = rig(http="127.0.0.1:0", checks=[{**DRIVE, "name": HOSTILE}])
    query = start_prometheus(
        spawn, tmp_path, running.url.split("/")[2], start_alertmanager(spawn, tmp_path, url)
    )
    source.play(0, 500)
    wait_for(lambda: query("skoro_level == 0"), "a scrape")
    for panel in json.loads((ROOT / "configs/grafana/skoro.json").read_text())["panels"]:
        for target in panel["targets"]:
            wait_for(lambda: query(target["expr"]), target["expr"])
    assert alerts == []

    source.play(500, 1000, (550, 560))
    running.alarm(state="cleared")
    wait_for(lambda: alerts, "an alert")
    assert {"alertname": "SkoroAlarm", "check": HOSTILE, "reason": "distance"}.items() <= alerts[0][
        "labels"
    ].items()
    running.process.stop(signal.SIGKILL)
    wait_for(
        lambda: alerts[-1]["labels"]["alertname"] == "SkoroMonitorDown", "the dead monitor's alert"
    )
