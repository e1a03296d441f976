"""Find the package's public interface, and describe it as plain data.

To record a release, put its code first on the path and run
``python tests/interface.py tests/released/interface-COMMIT.json``.
"""

import ast
import csv
import dataclasses
import inspect
import json
import re
import sys
import tempfile
import typing
from functools import cached_property
from importlib import import_module
from pathlib import Path

import click
from sklearn.base import BaseEstimator
from support import QUICK

import ctrp_wishart as cw
from ctrp_wishart.cli import main
from ctrp_wishart.data.simulated import write_simulated_archive

PACKAGE = "ctrp_wishart"


def is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] == PACKAGE


def top_level():
    """Every name of ``__init__.pyi``, with what it stands for."""
    return {name: getattr(cw, name) for name in cw.__all__}


def members(cls):
    """The public names that our own classes, and not scikit-learn's, give to ``cls``."""
    names = {name for base in cls.__mro__ if is_ours(base) for name in vars(base)}
    return {
        name: inspect.getattr_static(cls, name)
        for name in sorted(names)
        if not name.startswith("_") and not re.fullmatch(r"set_\w+_request", name)
    }


def methods(cls):
    return {
        name: getattr(cls, name)
        for name, member in members(cls).items()
        if inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
    }


def properties(cls):
    return {
        name: member
        for name, member in members(cls).items()
        if isinstance(member, property | cached_property)
    }


def fields(cls):
    if not dataclasses.is_dataclass(cls):
        return []
    return [field.name for field in dataclasses.fields(cls) if not field.name.startswith("_")]


def fitted_attributes(model):
    public = [name for name in dir(model) if not name.startswith("_")]
    return [name for name in public if name.endswith("_") and hasattr(model, name)]


def reachable():
    """The top-level names, and the records that they return or hold, however deep."""
    found = top_level()
    waiting = list(found.values())
    while waiting:
        for hint in _hints_of_results(waiting.pop()):
            for record in _records_in(hint):
                if record.__name__ not in found:
                    found[record.__name__] = record
                    waiting.append(record)
    return found


def callables():
    """Every reachable function, class and method, by a name such as ``Results.save``."""
    found = {}
    for name, thing in reachable().items():
        found[name] = thing
        if inspect.isclass(thing):
            found |= {f"{name}.{short}": method for short, method in methods(thing).items()}
    return found


def arguments(function):
    """The parameters that a caller can give."""
    if inspect.isclass(function) and not is_ours(function.__init__):
        return []
    return [each for each in inspect.signature(function).parameters.values() if each.name != "self"]


def _hints_of_results(thing):
    if not inspect.isclass(thing):
        return [typing.get_type_hints(thing).get("return")]
    held = [typing.get_type_hints(thing).get(name) for name in fields(thing)]
    returned = [typing.get_type_hints(method).get("return") for method in methods(thing).values()]
    return held + returned


def _records_in(hint):
    if dataclasses.is_dataclass(hint) and is_ours(hint):
        return [hint]
    return [record for part in typing.get_args(hint) for record in _records_in(part)]


def describe(results, folder, script_imports):
    """The interface, given an analysis by all four methods and the folder it was saved in."""
    classes = {name: thing for name, thing in reachable().items() if inspect.isclass(thing)}
    models = {type(model).__name__: model for model in results.models.values()}
    imported = _import_all(script_imports)
    functions = callables() | {name: thing for name, thing in imported.items() if callable(thing)}
    return {
        "names": sorted(top_level()),
        "script_imports": sorted(imported),
        "signatures": {name: _signature(function) for name, function in functions.items()},
        "bases": {name: _foreign_bases(cls) for name, cls in classes.items()},
        "attributes": {name: _attributes(cls) for name, cls in classes.items()},
        "fitted": {name: fitted_attributes(model) for name, model in sorted(models.items())},
        "commands": {name: _command(command) for name, command in _commands().items()},
        "files": _files(folder),
        "summary": sorted(json.loads((folder / "summary.json").read_bytes())),
    }


def _import_all(dotted_names):
    """Those of the names that can be imported."""
    imported = {}
    for dotted in dotted_names:
        module, _, name = dotted.rpartition(".")
        try:
            imported[dotted] = getattr(import_module(module), name)
        except (ImportError, AttributeError):
            continue
    return imported


def _signature(function):
    return [
        {
            "name": each.name,
            "kind": each.kind.name,
            "default": None if each.default is each.empty else repr(each.default),
        }
        for each in arguments(function)
    ]


def _foreign_bases(cls):
    """The bases that callers rely on, in ``except``, warning filters and scikit-learn's tools."""
    relied_on = [ValueError, UserWarning, BaseEstimator]
    return [base.__name__ for base in relied_on if issubclass(cls, base)]


def _attributes(cls):
    return sorted({*fields(cls), *members(cls)} - set(methods(cls)))


def _commands():
    return {"ctrp-wishart": main} | dict(sorted(main.commands.items()))


def _command(command):
    positional = [each for each in command.params if isinstance(each, click.Argument)]
    options = [each for each in command.params if isinstance(each, click.Option)]
    return {
        "arguments": [
            {"name": each.human_readable_name, "required": each.required} for each in positional
        ],
        "flags": {spelling: _flag(option) for option in options for spelling in option.opts},
    }


def _flag(option):
    return {
        "required": option.required,
        "takes_value": not option.is_flag,
        "repeats": option.multiple,
        "choices": list(option.type.choices) if isinstance(option.type, click.Choice) else None,
    }


def _files(folder):
    """Each file with its columns, if it has any. Which K a model has is a result, so it is cut."""
    files = {}
    for path in sorted(folder.rglob("*.*")):
        name = re.sub(r"-k\d+", "-k*", path.relative_to(folder).as_posix())
        files[name] = []
        if path.suffix == ".csv":
            files[name] = next(csv.reader(path.read_text(encoding="utf-8").splitlines()))
    return files


def _imports_of_scripts(folder):
    names = []
    for script in folder.glob("*.py"):
        for node in ast.walk(ast.parse(script.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith(PACKAGE):
                names += [f"{node.module}.{alias.name}" for alias in node.names]
    return names


def record(destination):
    script_imports = _imports_of_scripts(Path(cw.__file__).parents[1] / "analyses")
    with tempfile.TemporaryDirectory() as work:
        archive = write_simulated_archive(Path(work) / "archive.zip", n_drugs=42)
        results = cw.analyze(cw.load_ctrp(archive), **QUICK)
        interface = describe(results, results.save(Path(work) / "out"), script_imports)
    destination.write_text(json.dumps(interface, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
