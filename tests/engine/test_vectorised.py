"""The hot loops compile to vector instructions, and to nothing whose result depends on the processor."""

import platform
import re

import numba
import numpy as np
import pytest

from simulator.engine import margins, outages, years
from simulator.engine.model import Model
from simulator.engine.weather import Year
from tests.builders import make_study, unit


def optimised_code(function, *arguments):
    """Compiled afresh, since the cache keeps no readable code."""
    compiled = numba.njit(error_model="numpy", _nrt=False)(function.py_func)
    compiled(*arguments)
    return compiled.inspect_llvm(compiled.signatures[0])


@pytest.fixture(scope="module")
def code():
    model = Model(make_study([50] * 24, units=[unit("A", 100, 0.1)]).system)
    inputs, weather = model.random_inputs(1, 0), model.weather
    sampler, scratch = years.prepare(weather, model.supply, model.exposure, model.thresholds, 0)
    year = Year(0, np.uint64(1), 1.0)
    return optimised_code(
        outages.sample_outages, inputs.fleet, inputs.chains, year.key, sampler.lanes, sampler.changes
    ) + optimised_code(
        margins.find_tight_hours,
        *(weather, model.exposure, None, scratch.hourly, model.thresholds, year),
        *(sampler.changes, sampler.spans, scratch.tight),
    )


@pytest.mark.skipif(
    platform.machine() not in ("x86_64", "AMD64"), reason="other processors vectorise other loops"
)
@pytest.mark.parametrize(
    "instruction",
    [
        pytest.param(r"mul <\d+ x i64>", id="hash"),
        pytest.param(r"fdiv <\d+ x double>", id="logarithm"),
        pytest.param(r"fptosi <\d+ x double>", id="times up and down"),
        pytest.param(
            r"bitcast <\d+ x i64> \S+ to <\d+ x double>\n.*\n?.*\n?.*fmul <", id="survival on a curve"
        ),
        pytest.param(r"llvm\.smax\.v\d+i64", id="bound on a span's outages"),
    ],
)
def test_a_hot_loop_is_vectorised(code, instruction):
    assert re.search(instruction, code)


def test_no_arithmetic_is_left_to_the_processor(code):
    assert not re.search(
        r"\b(fadd|fsub|fmul|fdiv) (fast|reassoc|contract|arcp|afn)|llvm\.fmuladd|llvm\.(log|exp)\b", code
    )
