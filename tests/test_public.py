"""What every name in `xldebt.__all__` owes its users."""

import doctest
import inspect
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

import xldebt as xd
from tests.docs.api import arguments, is_error

ROOT = Path(__file__).parents[1]

CALLS = [pytest.param(name) for name in xd.__all__ if not is_error(getattr(xd, name))]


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


def run_examples(name, package):
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for test in doctest.DocTestFinder().find(getattr(xd, name), globs={"xd": package}):
        runner.run(test)
    return runner


class Watching:
    """Stands in for the package, and keeps the arguments and the result of the first call of one name."""

    def __init__(self, name):
        self.watched, self.first = name, None

    def __getattr__(self, name):
        real = getattr(xd, name)

        def call(*args, **kwargs):
            result = real(*args, **kwargs)
            self.first = self.first or (inspect.signature(real).bind(*args, **kwargs), result)
            return result

        return call if name == self.watched else real


@cache
def first_call(name):
    package = Watching(name)
    assert run_examples(name, package).failures == 0
    assert package.first, f"no example calls xd.{name}"
    return package.first


@pytest.mark.parametrize("name", CALLS)
def test_every_argument_is_explained(name):
    call = getattr(xd, name)
    assert list(arguments(inspect.getdoc(call))) == list(inspect.signature(call).parameters)


@pytest.mark.parametrize("name", CALLS)
def test_the_example_runs_and_its_result_prints_readably(name):
    text = repr(first_call(name)[1])
    assert " at 0x" not in text
    assert len(text) < 6000


@pytest.mark.parametrize("name", CALLS)
def test_an_argument_of_the_wrong_type_is_refused(name):
    call, (given, _) = getattr(xd, name), first_call(name)
    unrefused = {}
    for argument, parameter in given.signature.parameters.items():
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
