"""Every public call tells its parameters and its result, and has an example that works."""

import doctest
import inspect
import re

import pytest

import optprofile

PUBLIC = {name: getattr(optprofile, name) for name in optprofile.__all__}
FUNCTIONS = [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)]
CLASSES = [name for name, thing in PUBLIC.items() if inspect.isclass(thing)]
# The classes that a user builds, and methods with an example.
CALLS = {name: PUBLIC[name] for name in (*FUNCTIONS, "Workers")}
CALLS |= {
    f"Case.{name}": method
    for name, method in inspect.getmembers(optprofile.Case, inspect.isroutine)
    if name in vars(optprofile.Case) and ">>>" in (method.__doc__ or "")
}


def section(call, title):
    found = re.search(rf"^{title}:\n((?: .*\n|\n)*)", f"{inspect.getdoc(call)}\n", re.MULTILINE)
    return found[1] if found else ""


@pytest.mark.parametrize("name", CALLS)
def test_each_parameter_is_told(name):
    told = re.findall(r"^ {4}\**(\w+): +\S", section(CALLS[name], "Args"), re.MULTILINE)
    assert set(told) == inspect.signature(CALLS[name]).parameters.keys() - {"self"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_result_is_told(name):
    returns_nothing = inspect.signature(PUBLIC[name]).return_annotation in (None, "None")
    assert returns_nothing or section(PUBLIC[name], "Returns").strip()


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_is_described(name):
    # A dataclass with no docstring gets its signature for one.
    assert not (PUBLIC[name].__doc__ or f"{name}(").startswith(f"{PUBLIC[name].__name__}(")


@pytest.mark.parametrize("name", CALLS)
def test_the_example_works(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = section(CALLS[name], "Example")
    assert ">>> import optprofile" in text
    assert f".{name.rpartition('.')[2]}(" in text
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    report = []
    options = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    ran = doctest.DocTestRunner(verbose=False, optionflags=options).run(example, out=report.append)
    assert ran.failed == 0, "".join(report)
