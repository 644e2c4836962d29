"""One table, written in many forms at once, gives the same signals or a refusal."""
import csv
import datetime
import io
import os
import random

import pytest

from tools import skoro

SEEDS = int(os.environ.get("SKORO_TABLE_SEEDS", 600))
BATCHES = 6
START = datetime.datetime(2026, 2, 3, 23, 59, 50, tzinfo=datetime.timezone.utc)
UNITS = {
    "supply": {"V": 1, "mV": 1000},
    "speed": {"m/s": 1, "km/h": 3.6},
    "load": {"kN": 1, "N": 1000},
}


def at(form, hours=0):
    return lambda t: (START + datetime.timedelta(hours=hours, seconds=t)).strftime(form)


# The name of the time column, how a time is written, and the time that 0 is read as.
CLOCKS = [
    ("time", "{:.2f}".format, 0),
    ("time [ms]", lambda t: f"{1000 * t:.0f}", 0),
    ("timestamp", lambda t: f"{START.timestamp() + t:.2f}", START.timestamp()),
    ("timestamp", at("%Y-%m-%dT%H:%M:%S.%fZ"), START.timestamp()),
    ("timestamp", at("%Y%m%d%H%M%S%f"), START.timestamp()),
    ("timestamp", at("%Y-%m-%d %H:%M:%S.%f CET", 1), START.timestamp()),
    ("time", at("%H:%M:%S.%f"), 86390),
    ("time", lambda t: f"0 days 00:{t // 60:02.0f}:{t % 60:09.6f}", 0),
    ("time", lambda t: f"PT{t // 60:.0f}M{t % 60}S", 0),
]


class Table:
    """Random signals, and the choices by which they are written."""

    def __init__(self, seed):
        self.random = pick = random.Random(seed)
        self.shape = pick.choice(["wide", "long", "grouped", "own times"])
        self.time_name, self.stamp, self.origin = pick.choice(CLOCKS)
        self.unit_place = pick.choice(
            ["column", "cell"] + ["name", "row"] * (self.shape in ("wide", "own times"))
        )
        self.names = pick.sample(sorted(UNITS), pick.choice([2, 3]))
        self.units = {name: pick.choice(sorted(UNITS[name])) for name in self.names}
        self.samples = {}
        count = pick.choice([6, 40, 1500])
        for name in self.names:
            is_apart = self.shape != "wide" and self.samples and pick.random() < 0.5
            step, delay = pick.choice([(0.5, 0.25), (1, 0), (1, 0.25)]) if is_apart else (0.5, 0)
            times = [delay + step * k for k in range(int(count * 0.5 / step))]
            self.samples[name] = [(t, pick.randrange(-4000, 4000) / 16) for t in times]
        self.is_fixed = (
            pick.random() < 0.2
            and self.stamp(0).replace(".", "").isdigit()
            and self.shape == "wide"
            and self.unit_place == "name"
        )

    def head(self, name):
        return [f"{name} [{self.units[name]}]" if self.unit_place == "name" else name] + [
            f"{name}_unit"
        ] * (self.unit_place == "column")

    def cells(self, name, value):
        unit = self.units[name]
        number = f"{value * UNITS[name][unit]:.7E}"
        return (
            [f"{number} {unit}"]
            if self.unit_place == "cell"
            else [number] + [unit] * (self.unit_place == "column")
        )

    def long_rows(self):
        label, value = self.random.choice(
            [("channel", "value"), ("_field", "_value"), ("variable", "value")]
        )
        samples = [(t, name, v) for name in self.names for t, v in self.samples[name]]
        if self.shape == "long":
            samples.sort(key=lambda sample: sample[0])
        head = [self.time_name, label, value] + ["unit"] * (self.unit_place == "column")
        return [head], [[self.stamp(t), name, *self.cells(name, v)] for t, name, v in samples]

    def wide_rows(self):
        heads, rows = [[], []], [[] for _ in self.samples[self.names[0]]]
        for index, name in enumerate(self.names):
            has_time = index == 0 or self.shape == "own times"
            heads[0] += [self.time_name] * has_time + self.head(name)
            heads[1] += [""] * has_time + [self.units[name]]
            for k, row in enumerate(rows):
                t, value = self.samples[name][min(k, len(self.samples[name]) - 1)]
                cells = [self.stamp(t)] * has_time + self.cells(name, value)
                row += cells if k < len(self.samples[name]) else [""] * len(cells)
        return heads[: 1 + (self.unit_place == "row")], rows

    def text(self):
        pick = self.random
        heads, rows = self.wide_rows() if self.shape in ("wide", "own times") else self.long_rows()
        if pick.random() < 0.3:
            rows.reverse()
        if self.is_fixed:
            lines = [" ".join(heads[0])] + [
                row[0] + "".join(f"{cell:>14}" for cell in row[1:]) for row in rows
            ]
        else:
            separator = pick.choice(",;\t")
            if pick.random() < 0.2:
                heads = [["", *head] for head in heads]
                rows = [[str(k), *row] for k, row in enumerate(rows)]
            lines = [separator.join(row) for row in heads + rows]
        if heads[0][0] and len(heads) == 1:
            lines[0] = pick.choice(["", "", "# ", "! ", "% "]) + lines[0]
        title = pick.choice([[], ["Run 7"], ["# made by the logger"], ["; Channels: 1, 2, 3"]])
        return "\n".join(title + lines) + "\n"


def read_back(path, table):
    """The signals as a model would have them, or None after a refusal."""
    done = skoro("export", path)
    if done.returncode == 2:
        assert str(path) in done.stderr.splitlines()[-1]
        return None
    header, *rows = csv.reader(io.StringIO(done.stdout))
    found = {}
    for k, name in enumerate(header[1:], 1):
        name = name.split(" [")[0]
        scale = UNITS[name][table.units[name]]
        found[name] = [
            (round(float(row[0]) - table.origin, 5), round(float(row[k]) / scale, 4))
            for row in rows
            if row[k]
        ]
    return found


@pytest.mark.parametrize("batch", range(BATCHES))
def test_every_form_gives_the_same_signals_or_a_refusal(tmp_path, batch):
    seeds = range(batch, SEEDS, BATCHES)
    refused = []
    for seed in seeds:
        table = Table(seed)
        (tmp_path / "table.csv").write_text(table.text())
        found = read_back(tmp_path / "table.csv", table)
        assert found is None or found == table.samples, f"seed {seed}"
        refused += [seed] * (found is None)
    assert len(refused) <= len(seeds) / 20, refused
