"""Programs written against a release keep working. ``interface.py`` records a release."""

import json
from copy import deepcopy
from pathlib import Path

import interface
import pandas as pd
import pytest

import ctrp_wishart as cw

RELEASED_FOLDER = Path(__file__).parent / "released"
RELEASED = json.loads((RELEASED_FOLDER / "interface-ecbf5f9.json").read_bytes())
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
CATCH_ALL = ("VAR_POSITIONAL", "VAR_KEYWORD")


def lost_names(old, new):
    return [f"{name} is gone" for name in old if name not in new]


def lost_or_reordered(old, new):
    if lost := lost_names(old, new):
        return lost
    kept = [name for name in new if name in old]
    return [] if kept == old else [f"the order {old} became {kept}"]


def signature_breaks(old, new):
    old = {argument["name"]: argument for argument in old}
    new = {argument["name"]: argument for argument in new}
    if breaks := lost_or_reordered(list(old), list(new)):
        return breaks
    for position, (name, was) in enumerate(old.items()):
        if was["kind"] in BY_POSITION and list(new).index(name) != position:
            breaks.append(f"{name} has moved")
        if new[name]["kind"] not in (was["kind"], "POSITIONAL_OR_KEYWORD"):
            breaks.append(f"{name} became {new[name]['kind']}")
        if was["default"] not in (None, new[name]["default"]):
            breaks.append(f"the default of {name} became {new[name]['default']}")
    for name, added in new.items():
        if name not in old and added["default"] is None and added["kind"] not in CATCH_ALL:
            breaks.append(f"{name} is added without a default")
    return breaks


def flag_breaks(old, new):
    breaks = []
    if new["required"] and not old["required"]:
        breaks.append("became required")
    if new["takes_value"] != old["takes_value"]:
        breaks.append("changed whether it takes a value")
    if old["repeats"] and not new["repeats"]:
        breaks.append("cannot be repeated")
    if new["choices"] is not None:
        breaks += lost_names(old["choices"] or ["free text"], new["choices"])
    return breaks


def command_breaks(old, new):
    breaks = each_of(flag_breaks)(old["flags"], new["flags"])
    for spelling, flag in new["flags"].items():
        if flag["required"] and spelling not in old["flags"]:
            breaks.append(f"{spelling} is added and required")

    n_released = len(old["arguments"])
    old_names = [argument["name"] for argument in old["arguments"]]
    new_names = [argument["name"] for argument in new["arguments"]]
    if new_names[:n_released] != old_names:
        breaks.append(f"the arguments {old_names} became {new_names}")
    required_before = [argument["name"] for argument in old["arguments"] if argument["required"]]
    for argument in new["arguments"]:
        if argument["required"] and argument["name"] not in required_before:
            breaks.append(f"{argument['name']} became required")
    return breaks


def each_of(compare):
    """A comparison of two dictionaries, from a comparison of their values."""

    def compare_all(old, new):
        breaks = lost_names(old, new)
        for name in old:
            if name in new:
                breaks += [f"{name}: {text}" for text in compare(old[name], new[name])]
        return breaks

    return compare_all


COMPARISONS = {
    "names": lost_names,
    "script_imports": lost_names,
    "signatures": each_of(signature_breaks),
    "bases": each_of(lost_names),
    "attributes": each_of(lost_names),
    "fitted": each_of(lost_names),
    "commands": each_of(command_breaks),
    "files": each_of(lost_or_reordered),
    "summary": lost_names,
}


@pytest.fixture(scope="module")
def current(results, saved):
    return interface.describe(results, saved, RELEASED["script_imports"])


@pytest.mark.parametrize("part", RELEASED)
def test_the_released_interface_holds(part, current):
    assert COMPARISONS[part](RELEASED[part], current[part]) == []


def test_the_study_script_can_pick_its_quick_settings():
    from ctrp_wishart.study.replicates import SETTINGS

    assert (200, 2) in [(setting.n, setting.p) for setting in SETTINGS]


def test_a_released_folder_opens_whole():
    folder = RELEASED_FOLDER / "format-1"
    results = cw.load_results(folder)
    elsewhere = {"drugs": results.data.drugs.reset_index()}
    for path in folder.rglob("*.csv"):
        written = pd.read_csv(path)
        table = elsewhere[path.stem] if path.stem in elsewhere else getattr(results, path.stem)
        assert lost_or_reordered(list(written), list(table)) == [], path.name
        assert len(table) == len(written), path.name
        for column in written.select_dtypes(float).dropna(axis=1, how="all"):
            expected = pytest.approx(written[column].tolist(), nan_ok=True)
            assert table[column].astype(float).tolist() == expected, (path.name, column)

    assert len(results.models) == len(list(folder.glob("models/*.npz")))
    for model in results.models.values():
        released = RELEASED["fitted"][type(model).__name__]
        assert lost_names(released, interface.fitted_attributes(model)) == []
    for record in (results, results.data, results.data.source, results.settings):
        assert lost_names(RELEASED["attributes"][type(record).__name__], dir(record)) == []


def argument(name, kind="KEYWORD_ONLY", default="None"):
    return {"name": name, "kind": kind, "default": default}


def flag(**changes):
    return {"required": False, "takes_value": True, "repeats": False, "choices": None} | changes


# A part of the interface, and an edit of it.
BREAKING = {
    "lost name": ("names", lambda names: names.remove("analyze")),
    "lost import": ("script_imports", lambda names: names.pop()),
    "lost method": ("signatures", lambda of: of.pop("Results.similar")),
    "lost argument": ("signatures", lambda of: of["analyze"].pop()),
    "swapped arguments": ("signatures", lambda of: of["purity"].reverse()),
    "shifted arguments": ("signatures", lambda of: of["purity"].insert(0, argument("x"))),
    "keyword only": ("signatures", lambda of: of["purity"][1].update(kind="KEYWORD_ONLY")),
    "other default": ("signatures", lambda of: of["analyze"][-1].update(default="1")),
    "lost default": ("signatures", lambda of: of["analyze"][-1].update(default=None)),
    "required argument": (
        "signatures",
        lambda of: of["purity"].append(argument("x", default=None)),
    ),
    "lost base": ("bases", lambda of: of["InputError"].remove("ValueError")),
    "lost field": ("attributes", lambda of: of["Loo"].remove("elpd")),
    "lost property": ("attributes", lambda of: of["Results"].remove("neighbours")),
    "lost fitted attribute": ("fitted", lambda of: of["WishartMoE"].remove("coef_")),
    "lost command": ("commands", lambda of: of.pop("demo")),
    "lost flag": ("commands", lambda of: of["run"]["flags"].pop("-o")),
    "lost choice": ("commands", lambda of: of["run"]["flags"]["--gate"]["choices"].pop()),
    "narrowed text": ("commands", lambda of: of["run"]["flags"]["--sheet"].update(choices=["a"])),
    "switch with value": ("commands", lambda of: of["run"]["flags"].update({"--force": flag()})),
    "single flag": ("commands", lambda of: of["run"]["flags"]["--where"].update(repeats=False)),
    "flag made required": ("commands", lambda of: of["run"]["flags"]["--k"].update(required=True)),
    "required flag": ("commands", lambda of: of["run"]["flags"].update(x=flag(required=True))),
    "swapped files": ("commands", lambda of: of["assign"]["arguments"].reverse()),
    "required name": ("commands", lambda of: of["fetch"]["arguments"][0].update(required=True)),
    "lost file": ("files", lambda of: of.pop("report.html")),
    "lost column": ("files", lambda of: of["clusters.csv"].pop()),
    "swapped columns": ("files", lambda of: of["clusters.csv"].reverse()),
    "lost key": ("summary", lambda keys: keys.remove("seed")),
}
HARMLESS = {
    "name": ("names", lambda names: names.append("x")),
    "optional argument": ("signatures", lambda of: of["analyze"].insert(2, argument("x"))),
    "default": ("signatures", lambda of: of["purity"][1].update(default="None")),
    "field": ("attributes", lambda of: of["Results"].append("x")),
    "command": ("commands", lambda of: of.update(x=of["run"])),
    "flag": ("commands", lambda of: of["run"]["flags"].update(x=flag())),
    "choice": ("commands", lambda of: of["run"]["flags"]["--gate"]["choices"].append("x")),
    "file": ("files", lambda of: of.update(x=[])),
    "column": ("files", lambda of: of["clusters.csv"].insert(1, "x")),
}


def breaks_after(part, edit):
    edited = deepcopy(RELEASED[part])
    edit(edited)
    return COMPARISONS[part](RELEASED[part], edited)


@pytest.mark.parametrize("change", BREAKING)
def test_a_breaking_change_is_noticed(change):
    assert breaks_after(*BREAKING[change])


@pytest.mark.parametrize("addition", HARMLESS)
def test_an_addition_is_allowed(addition):
    assert breaks_after(*HARMLESS[addition]) == []
