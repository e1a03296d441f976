"""Tools that validate or document a program resolve our annotations while it runs."""

import inspect
import typing

import interface
import pytest

import ctrp_wishart as cw
from ctrp_wishart.models.base import WishartEstimator

CALLABLES = interface.callables()


@pytest.mark.parametrize("name", CALLABLES)
def test_public_annotations_resolve(name):
    thing = CALLABLES[name]
    typing.get_type_hints(thing)
    if inspect.isclass(thing):
        typing.get_type_hints(thing.__init__)
        for member in interface.properties(thing).values():
            typing.get_type_hints(member.fget if isinstance(member, property) else member.func)


def test_a_deferred_class_resolves_to_itself():
    assert typing.get_type_hints(cw.Results)["models"] == dict[tuple[str, int], WishartEstimator]
