"""What programs and saved workbooks rely on, as it is now. The `promised` files are what it has been."""

import inspect
from pathlib import Path

import xldebt
from tests.docs import api
from xldebt_udfs.catalogue import FUNCTIONS
from xldebt_workbook import actions, cli
from xldebt_workbook.layout import lambdas
from xldebt_workbook.reading.file import SavedBook


def promised(version):
    """The names that had been released by this format."""
    names = ["promised.txt", *(f"promised-{later}.txt" for later in range(2, version + 1))]
    return {line for name in names for line in Path(__file__).with_name(name).read_text("utf-8").splitlines()}


def _flags(parser, path):
    for action in parser._actions:
        yield from (f"{path} {flag}" for flag in action.option_strings if flag not in ("-h", "--help"))
        for name, inner in action.choices.items() if hasattr(action, "add_parser") else ():
            yield f"{path} {name}"
            yield from _flags(inner, f"{path} {name}")


def _keys(found, path):
    for key, value in found.items():
        yield f"{path}.{key}"
        if isinstance(value, dict) and key not in ("reasons", "risk"):
            yield from _keys(value, f"{path}.{key}")


def _arguments(name, call):
    for at, (argument, given) in enumerate(inspect.signature(call).parameters.items()):
        yield f"xldebt.{name}({argument}{'=' if given.kind is given.KEYWORD_ONLY else f' at {at}'})"


def commands_and_functions():
    for name in xldebt.__all__:
        yield f"xldebt.{name}"
        item = getattr(xldebt, name)
        if not (api.is_error(item) or api.is_result(item)):
            yield from _arguments(name, item)
    for name, call in api.calls().items():
        if "." in name:
            yield from _arguments(name, call)
    arguments = {function.name: [argument.name for argument in function.arguments] for function in FUNCTIONS}
    arguments |= {
        lambdas.name_of(key): [name.strip("[]") for name in names.split()] for key, names in lambdas.ARGUMENTS.items()
    }
    for name, own in arguments.items():
        yield from (f"{name}({argument} at {at})" for at, argument in enumerate(own))
    yield from (action.command for action in (*actions.MODEL_ACTIONS, actions.NEW_MODEL))
    yield from _flags(cli._parser(), "xldebt")


def json_keys(summary):
    return _keys(summary, "run --json ")


def named_cells(path):
    """The names that a button reads or writes, with their sizes."""
    book = SavedBook(path)
    for name in book.defined_names:
        if name.startswith(("in_", "out_", "basis_")):
            place = book.place(name)
            yield f"{name} {place.height}x{place.width}"
