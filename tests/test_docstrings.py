"""Every public name has a numpydoc docstring, whose examples run as they are in an empty folder."""

import doctest
import inspect
import re

import pytest

import simulator
from simulator import cli, demand, report

EXPORTED = {
    f"{package.__name__}.{name}": member
    for package in (simulator, demand, report, cli)
    for name in package.__all__
    if callable(member := getattr(package, name))
}
CLASSES = {name: member for name, member in EXPORTED.items() if inspect.isclass(member)}
METHODS = {
    f"{owner}.{name}": method
    for owner, cls in CLASSES.items()
    for name, method in vars(cls).items()
    if inspect.isfunction(method) and not name.startswith("_")
}
FUNCTIONS = {name: member for name, member in EXPORTED.items() if name not in CLASSES} | METHODS
WITH_EXAMPLES = FUNCTIONS | CLASSES | {package.__name__: package for package in (simulator, report)}


def sections(documented):
    """The text under each numpydoc heading."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(documented) or "", flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_parameters_and_what_it_returns(name):
    found, signature = sections(FUNCTIONS[name]), inspect.signature(FUNCTIONS[name])
    described = re.findall(r"^\*{0,2}(\w+).*\n {4}\S", found.get("Parameters", ""), flags=re.MULTILINE)
    assert described == [parameter for parameter in signature.parameters if parameter != "self"]
    assert "Returns" in found or (name in METHODS and signature.return_annotation is None)
    assert "Examples" in found


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_run_in_an_empty_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(WITH_EXAMPLES[name]) or ""
    examples = doctest.DocTestParser().get_doctest(text, globs={}, name=name, filename=None, lineno=0)
    failures = []
    outcome = doctest.DocTestRunner(verbose=False).run(examples, out=failures.append)
    assert outcome.attempted, "There is no example."
    assert not outcome.failed, "".join(failures)
