"""The entry points agree on their options."""

import inspect
from dataclasses import fields

import pytest

import fiedler_sgl
from fiedler_sgl._common.options import FIT_FLAGS, Options


def defaults(function):
    parameters = inspect.signature(function).parameters.values()
    return {p.name: p.default for p in parameters if p.default is not p.empty}


def without(options, *names):
    return {name: default for name, default in options.items() if name not in names}


FIT = defaults(fiedler_sgl.fit)
OF_SAMPLES = ("center", "robust", "transform", "memory", "factors", "covariates")
OF_SAMPLES += ("kinds", "subjects", "blocks")


def test_every_option_is_declared_with_its_flag():
    assert {option.name for option in fields(Options)} == {*FIT_FLAGS} == {*FIT} - {"nodes"}
    assert all(flag["help"] for flag in FIT_FLAGS.values())


def test_the_entry_points_have_the_same_defaults():
    assert defaults(fiedler_sgl.fit_covariance) == without(FIT, "nodes", *OF_SAMPLES)
    assert fiedler_sgl.FiedlerSGL().get_params() == without(FIT, "nodes", "warm_start")


@pytest.mark.parametrize("name", FIT)
def test_a_senseless_value_is_refused_by_name(name):
    X = fiedler_sgl.datasets.signals(fiedler_sgl.datasets.ring_graph(5), 8)
    for entry in (fiedler_sgl.fit, fiedler_sgl.stability):
        with pytest.raises(ValueError, match=name):
            entry(X, **{name: 1j})
