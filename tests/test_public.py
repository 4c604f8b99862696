"""What every name in `xldebt.__all__` owes its users."""

import doctest
import inspect
import re
import subprocess
import sys
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest

import xldebt as xd
from tests.docs import api

ROOT = Path(__file__).parents[1]

CALLS = api.calls()


def test_importing_the_package_imports_nothing_slow():
    code = "import sys, xldebt; print([m for m in sys.modules if m.startswith(('numpy', 'xldebt.'))])"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "[]"


def test_a_type_checker_sees_every_public_name_and_no_other(tmp_path, monkeypatch):
    pytest.importorskip("mypy")
    monkeypatch.delenv("PYTHONPATH", raising=False)
    (tmp_path / "xldebt").mkdir()
    (tmp_path / "xldebt" / "__init__.pyi").write_bytes(Path(xd.__file__).with_suffix(".pyi").read_bytes())
    (tmp_path / "use.py").write_text("import xldebt as xd\n" + "".join(f"xd.{n}\n" for n in [*xd.__all__, "simulte"]))
    options = ["--config-file=", "--no-site-packages", "--ignore-missing-imports", "use.py"]
    report = subprocess.run(
        [sys.executable, "-m", "mypy", *options], cwd=tmp_path, capture_output=True, text=True
    ).stdout
    (error,) = (line for line in report.splitlines() if ": error:" in line)
    assert 'no attribute "simulte"' in error


def run_examples(call, package):
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for test in doctest.DocTestFinder(recurse=call is not xd.DebtModel).find(call, globs={"xd": package}):
        runner.run(test)
    return runner


@cache
def first_call(name):
    """The arguments and the result with which a call's example first uses it."""
    real, seen = CALLS[name], []

    def watched(*args, **kwargs):
        seen.append((inspect.signature(real).bind(*args, **kwargs), real(*args, **kwargs)))
        return seen[-1][1]

    owner, _, attribute = name.rpartition(".")
    package = SimpleNamespace(**{public: getattr(xd, public) for public in xd.__all__})
    with mock.patch.object(getattr(xd, owner) if owner else package, attribute, watched):
        assert run_examples(real, package).failures == 0
    assert seen, f"no example calls {name}"
    return seen[0]


def parameters(call):
    return {name: parameter for name, parameter in inspect.signature(call).parameters.items() if name != "self"}


@pytest.mark.parametrize("name", CALLS)
def test_every_argument_is_explained(name):
    assert list(api.arguments(inspect.getdoc(CALLS[name]))) == list(parameters(CALLS[name]))


@pytest.mark.parametrize("name", CALLS)
def test_the_type_of_the_result_is_public(name):
    made = type(first_call(name)[1])
    assert not made.__module__.startswith("xldebt") or getattr(xd, made.__name__, None) is made


def test_few_arguments_are_without_a_type():
    public = [getattr(xd, name) for name in xd.__all__]
    types = [each for each in public if isinstance(each, type) and not api.is_error(each)]
    methods = {
        f"{owner.__name__}.{name}": method
        for owner in types
        for name, method in vars(owner).items()
        if inspect.isfunction(method) and not name.startswith("_")
    }
    untyped = [
        f"{name}({argument})"
        for name, call in (CALLS | methods).items()
        for argument, parameter in parameters(call).items()
        if parameter.annotation is parameter.empty or re.match(r"(typing\.)?(Any|object)\b", str(parameter.annotation))
    ]
    assert len(untyped) <= 15, untyped


@pytest.mark.parametrize("name", CALLS)
def test_the_example_runs_and_its_result_prints_readably(name):
    text = repr(first_call(name)[1])
    assert " at 0x" not in text
    assert len(text) < 6000


@pytest.mark.parametrize("name", CALLS)
def test_an_argument_of_the_wrong_type_is_refused(name):
    call, (given, _) = CALLS[name], first_call(name)
    unrefused = {}
    for argument, parameter in parameters(call).items():
        if parameter.kind is parameter.VAR_KEYWORD:
            continue
        wrong = (object(),) if parameter.kind is parameter.VAR_POSITIONAL else object()
        changed = inspect.BoundArguments(given.signature, given.arguments | {argument: wrong})
        try:
            call(*changed.args, **changed.kwargs)
            unrefused[argument] = "accepted"
        except xd.InputError:
            pass
        except Exception as error:
            unrefused[argument] = type(error).__name__
    assert unrefused == {}
