"""Writes docs/reference/api.md from the docstrings: python -m tests.docs.api"""

import dataclasses
import inspect
import re
import textwrap
from functools import cached_property
from pathlib import Path

import xldebt as xd
from xldebt.projection import functions

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "api.md"
INTRODUCTION = """# Python reference

Every public name of the package. The examples assume `import xldebt as xd`, and the tests run them. Time is in years,
and rates and shares are fractions: 8% is 0.08. The [glossary](../guide/glossary.md) explains the terms.

This page is made from the docstrings by `python -m tests.docs.api`, so edit those."""
RESULT = " (result)"  # keeps the heading of Frontier apart from that of frontier


def is_error(public):
    return isinstance(public, type) and issubclass(public, Exception)


def is_result(public):
    """A type that users are handed and do not make. Its docstring has no arguments, and its constructor no promise."""
    return isinstance(public, type) and not is_error(public) and "Args" not in sections(inspect.getdoc(public))


def is_shortcut(public):
    """A function that stands for one of DebtModel's methods."""
    return public.__module__ == functions.__name__


def calls():
    """Each call that has arguments of its own to explain, by its name. DebtModel's methods are among them."""
    named = {name: getattr(xd, name) for name in xd.__all__}
    methods = inspect.getmembers_static(xd.DebtModel, inspect.isfunction)
    named |= {f"DebtModel.{name}": method for name, method in methods if not name.startswith("_")}
    return {name: call for name, call in named.items() if not (is_error(call) or is_result(call) or is_shortcut(call))}


def sections(docstring):
    """The text under each heading such as `Args:`, and under "" the text before them."""
    first, *rest = re.split(r"^(Args|Attributes|Returns|Raises|Example):\n", docstring, flags=re.M)
    return {"": first.strip()} | {k: textwrap.dedent(v).strip("\n") for k, v in zip(rest[::2], rest[1::2], strict=True)}


def entries(text):
    found = re.findall(r"^\**(\w+): (.+(?:\n +.+)*)", text, flags=re.M)
    return {name: " ".join(meaning.split()) for name, meaning in found}


def arguments(docstring):
    return entries(sections(docstring).get("Args", ""))


def table(heading, meanings):
    rows = (f"| `{name}` | {meaning.replace('|', chr(92) + '|')} |" for name, meaning in meanings.items())
    return "\n".join([f"| {heading} | meaning |", "|---|---|", *rows])


def signature(name, call):
    """Without types, which the text gives in words."""
    shown = []
    for parameter in inspect.signature(call).parameters.values():
        if dataclasses.is_dataclass(parameter.default):
            parameter = parameter.replace(default=Plain(f"{type(parameter.default).__name__}()"))
        if parameter.name != "self":
            shown.append(parameter.replace(annotation=parameter.empty))
    return f"{name}{inspect.Signature(shown)}"


class Plain(str):
    __repr__ = str.__str__


def members(result):
    """The documented attributes and methods of a class."""
    found = entries(sections(inspect.getdoc(result)).get("Attributes", ""))
    for name, member in vars(result).items():
        if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, property | cached_property)):
            parts = sections(inspect.getdoc(member) or "")
            details = [f"`{key}`: {text}" for key, text in entries(parts.get("Args", "")).items()]
            if parts[""]:
                shown = signature(name, member) if inspect.isfunction(member) else name
                found[shown] = " ".join([*parts[""].split(), *details])
    return found


def code(text):
    return f"```text\n{text}\n```"


def describe_call(name, call):
    parts = sections(inspect.getdoc(call))
    yield f"### {name}"
    shown = name.replace("DebtModel.", "model.") if "." in name else f"xd.{name}"
    yield code(textwrap.fill(signature(shown, call), 110, subsequent_indent="    "))
    yield parts[""]
    if "Args" in parts:
        yield table("argument", entries(parts["Args"]))
    yield from (f"**{key}.** {' '.join(parts[key].split())}" for key in ("Returns", "Raises") if key in parts)
    if is_result(made := getattr(xd, str(call.__annotations__.get("return")), None)):
        yield f"It gives {'an' if made.__name__[0] in 'AEIOU' else 'a'} {link(made.__name__, RESULT)}."
    yield code(parts["Example"])
    described = members(call) if isinstance(call, type) else {}
    if call is xd.DebtModel:  # its methods have sections of their own
        described = {member: meaning for member, meaning in described.items() if "(" not in member}
    if described:
        yield table(f"`{name}` has", described)


def describe_result(name):
    result = getattr(xd, name)
    yield f"### {name}{RESULT}"
    yield sections(inspect.getdoc(result))[""]
    if members(result):
        yield table(f"`{name}` has", members(result))


def link(name, suffix=""):
    anchor = re.sub(r"[^\w-]", "", (name + suffix).lower().replace(" ", "-"))
    return f"[{name}](#{anchor})"


def listed(links):
    return textwrap.fill(", ".join(links), 120, break_on_hyphens=False)


def page():
    def named(test):
        return sorted((name for name in xd.__all__ if test(getattr(xd, name))), key=str.casefold)

    def summaries(test):
        return {name: " ".join(getattr(xd, name).__doc__.split()) for name in named(test)}

    by_name = dict(sorted(calls().items(), key=lambda item: item[0].casefold()))
    parts = [
        INTRODUCTION,
        "## Calls",
        listed(map(link, by_name)),
        *(part for name, call in by_name.items() for part in describe_call(name, call)),
        "## Analyses as functions",
        table("function", summaries(is_shortcut)),
        "## Results",
        "The calls give these. Use their names in type annotations, but do not make them yourself.",
        listed(link(name, RESULT) for name in named(is_result)),
        *(part for name in named(is_result) for part in describe_result(name)),
        "## Errors",
        table("error", summaries(is_error)),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
