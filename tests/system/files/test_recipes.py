"""Each recipe of the manual, as it is written there."""
import math
import re
import shlex

import pytest

from tools import ROOT, chirp, record, skoro

RECIPES = {
    title: (language, text)
    for title, language, text in re.findall(
        r"^## (.*)\n\n```(\w+)\n((?s:.*?))```", (ROOT / "docs/recipes.md").read_text(), re.M
    )
}


def mode(t):
    return "START" if t < 1 else "CRUISE"


def ignited(at, speed):
    return {"ignition": lambda t: int(t >= at), "speed": lambda t: speed(t - at) * (t >= at)}


# By a word of its title: the model's signals, and the rig's if its true speed is `at`.
CASES = {
    "power": (
        {"power": lambda t: 100 * chirp(t)},
        lambda at: {"volts": at, "amps": lambda t: 100},
    ),
    "rpm": ({"speed": chirp}, lambda at: {"rpm": lambda t: at(t) * 30 / math.pi}),
    "settled": (
        {"on": lambda t: int(t >= 0.5), "speed": chirp},
        lambda at: {"speed": lambda t: at(t) * (t >= 0.7)},
    ),
    "phase": (
        {"mode": mode, "speed": chirp},
        lambda at: {"speed": lambda t: at(t) + 4 * (t < 1)},
    ),
    "invalid": (
        {"speed": chirp},
        lambda at: {"status": lambda t: 1 + 4 * (t < 1), "speed": lambda t: at(t) * (t >= 1)},
    ),
    "ignition": (ignited(0.7, chirp), lambda at: ignited(0.2, at)),
    "loggers": ({"speed": chirp}, lambda at: {"speed": lambda t: at(t - 0.6)}),
    "late": ({"speed": chirp}, lambda at: {"speed": lambda t: at(t - 0.028)}),
    "bad sample": ({"speed": chirp}, lambda at: {"speed": lambda t: at(t) + 9 * (t == 1)}),
}


def run_recipe(directory, title, fault):
    (model, rig), (language, text) = next(CASES[k] for k in CASES if k in title), RECIPES[title]
    record(directory / "model.csv", 4000, **model)
    length = 3500 if "ignition" in title else 4000
    record(directory / "rig.csv", length, **rig(lambda t: chirp(t) + fault * (2 <= t < 2.5)))
    (directory / "recipe.yaml").write_text(text)
    command = text if language == "sh" else "skoro check model.csv rig.csv --config recipe.yaml"
    return skoro(*shlex.split(command)[1:], cwd=directory)


def test_there_is_a_case_for_each():
    assert len(RECIPES) == len(CASES) == (ROOT / "docs/recipes.md").read_text().count("## ")


@pytest.mark.parametrize("title", RECIPES)
def test_a_good_rig_conforms_and_a_fault_is_still_found(tmp_path, title):
    good, bad = run_recipe(tmp_path, title, 0), run_recipe(tmp_path, title, 3)
    assert good.returncode == 0, good.stdout + good.stderr
    assert bad.returncode == 1 and "violates" in bad.stdout
