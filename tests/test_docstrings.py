"""``help()`` and ``--help`` are the reference, so they explain everything that is public."""

import doctest
import inspect
import re
from pathlib import Path

import click
import interface
import pytest
import requests
from numpydoc.docscrape import NumpyDocString

import ctrp_wishart as cw
from ctrp_wishart.cli import main

MOST_USES_OF_ANY = 60
TOP_LEVEL = interface.top_level()
CALLABLES = interface.callables()


def docstring(thing):
    # A class must not pass with its parent's text, nor with the signature that dataclass writes.
    if inspect.isclass(thing):
        text = inspect.cleandoc(thing.__doc__ or "")
        return "" if text.startswith(f"{thing.__name__}(") else text
    return inspect.getdoc(thing) or ""


def explained(thing, *sections):
    """The names that have a description in these sections. An entry may list several."""
    parsed = NumpyDocString(docstring(thing))
    names = []
    for section in sections:
        for entry in parsed[section]:
            if "".join(entry.desc).strip():
                names += [name.strip(" *\\") for name in entry.name.split(",")]
    return names


def gaps(thing):
    """What the docstring of a function, method or class leaves out."""
    if not docstring(thing):
        return ["the docstring"]
    fields = interface.fields(thing)
    arguments = [each.name for each in interface.arguments(thing) if each.name not in fields]
    as_parameters = explained(thing, "Parameters", "Other Parameters")
    as_attributes = explained(thing, "Attributes")

    missing = [name for name in arguments if name not in as_parameters]
    missing += [name for name in fields if name not in as_parameters + as_attributes]
    if inspect.isclass(thing):
        for name, member in interface.properties(thing).items():
            if not member.__doc__ and name not in as_attributes:
                missing.append(name)
    return missing


@pytest.mark.parametrize("name", CALLABLES)
def test_every_argument_and_field_is_explained(name):
    assert gaps(CALLABLES[name]) == []


@pytest.mark.parametrize("name", CALLABLES)
def test_only_real_arguments_are_explained(name):
    real = [each.name for each in interface.arguments(CALLABLES[name])]
    assert [each for each in explained(CALLABLES[name], "Parameters") if each not in real] == []


def test_gaps_are_found():
    def function(told, listed, forgotten):
        """Do something.

        Parameters
        ----------
        told : int
            Has a description.
        listed : int
        """

    assert gaps(function) == ["listed", "forgotten"]
    assert gaps(lambda: None) == ["the docstring"]


@pytest.mark.parametrize(
    "name", ["WishartMixture", "WishartMoE", "BayesianWishartMixture", "BayesianWishartMoE"]
)
def test_every_fitted_attribute_is_explained(name, results):
    estimator = TOP_LEVEL[name]
    model = next(model for model in results.models.values() if type(model) is estimator)
    fitted = interface.fitted_attributes(model)
    assert "labels_" in fitted
    assert [each for each in fitted if each not in explained(estimator, "Attributes")] == []


@pytest.mark.parametrize("name", TOP_LEVEL)
def test_every_top_level_name_has_an_example(name):
    examples = NumpyDocString(docstring(TOP_LEVEL[name]))["Examples"]
    assert any(line.startswith(">>>") for line in examples)


@pytest.mark.parametrize(
    "name", [name for name in CALLABLES if ">>>" in docstring(CALLABLES[name])]
)
def test_the_example_runs_offline(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CTRP_WISHART_DATA", str(tmp_path / "no-data"))
    monkeypatch.setattr(requests.Session, "send", lambda *_, **__: pytest.fail("It downloads."))
    example = doctest.DocTestParser().get_doctest(docstring(CALLABLES[name]), {}, name, None, 0)
    runner = doctest.DocTestRunner(
        verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    report = []
    assert runner.run(example, out=report.append).failed == 0, "".join(report)


@pytest.mark.parametrize("name", main.commands)
def test_every_flag_and_argument_has_a_help_text(name):
    command = main.commands[name]
    assert command.help
    for parameter in command.params:
        if isinstance(parameter, click.Argument):
            assert parameter.explanation, parameter.name
            continue
        explanation, _, default = parameter.help.partition("Default: ")
        assert explanation.strip(), parameter.name
        if not parameter.is_flag and not parameter.required:
            assert default not in ("", "None.", "()."), f"Put {parameter.name}'s default in words."


def test_any_is_rare():
    package = Path(cw.__file__).parent
    uses = {}
    for path in [*package.rglob("*.py"), *package.rglob("*.pyi")]:
        if found := re.findall(r"\bAny\b", path.read_text(encoding="utf-8")):
            uses[path.relative_to(package).as_posix()] = len(found)
    assert sum(uses.values()) <= MOST_USES_OF_ANY, uses
