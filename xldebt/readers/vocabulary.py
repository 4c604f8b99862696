"""From a header, type or title to the ideas that it expresses. The words themselves are in `vocabulary.toml`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from xldebt.tabular import words

Ideas = frozenset[str]


class Rank(NamedTuple):
    """How well a text fits a role. Lower is better."""

    rule: int
    wordy: bool  # the text says more than the rule


_WORD = re.compile(r"[^\W\d]+|\d+|[%€$£¥]")
_LONGEST_PHRASE = 4


def _split(text: Any) -> tuple[str, ...]:
    return tuple("#" if word.isdigit() else word for word in _WORD.findall(words.plain(text)))


@cache
def _entries() -> tuple[dict[tuple[str, ...], set[str]], list[tuple[Any, str, str]]]:
    """The ideas of each whole phrase, and for each entry with a *: its test, its letters and its idea."""
    import tomllib  # late, since every button in Excel imports the roles

    phrases: dict[tuple[str, ...], set[str]] = {}
    partial = []
    for idea, listed in tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")).items():
        for entry in map(str.strip, listed.split(",")):
            if "*" in entry:
                test = str.startswith if entry[0] != "*" else str.endswith if entry[-1] != "*" else str.__contains__
                partial.append((test, words.plain(entry), idea))
            else:
                phrases.setdefault(_split(entry.replace("#", "0")), set()).add(idea)
    return phrases, partial


@lru_cache(maxsize=8192)
def _of_word(word: str) -> Ideas:
    phrases, partial = _entries()
    expressed = {idea for test, letters, idea in partial if test(word, letters)} | phrases.get((word,), set())
    return frozenset(expressed | {"filler"} if words.unit_in(word) or words.currencies_in(word) else expressed)


@lru_cache(maxsize=8192)
def _of_phrases(text: Any) -> tuple[Ideas, ...]:
    """The ideas of each phrase or word in turn, taking the longest phrase first."""
    rest, phrases, expressed = _split(text), _entries()[0], []
    while rest:
        length = next((n for n in range(min(_LONGEST_PHRASE, len(rest)), 1, -1) if rest[:n] in phrases), 1)
        expressed.append(_of_word(rest[0]) if length == 1 else frozenset(phrases[rest[:length]]))
        rest = rest[length:]
    return tuple(expressed)


@lru_cache(maxsize=8192)
def ideas(text: Any) -> Ideas:
    """Every idea that the text expresses."""
    return frozenset().union(*_of_phrases(text))


def says(text: Any, wanted: str) -> bool:
    """Whether the text expresses any of the ideas named in `wanted`."""
    return not ideas(text).isdisjoint(wanted.split())


def says_only(text: Any, wanted: str | Iterable[str]) -> bool:
    """Whether every word of the text is filler, or expresses one of the ideas."""
    allowed = {"filler", *(wanted.split() if isinstance(wanted, str) else wanted)}
    return all(phrase & allowed for phrase in _of_phrases(text))


class Role:
    """What a header must say for its column, or a title for its series, to have a role.

    Each rule names ideas that must all be there, and earlier rules are better. `a/b` is either, and a rule that starts
    with `=` allows no other words but those of `also`. Under one rule, a text that says nothing more is the better.
    """

    def __init__(self, *rules: str, never: str = "", also: str = "", holds: str = "") -> None:
        self._rules = [(rule[0] == "=", [part.split("/") for part in rule.lstrip("=").split()]) for rule in rules]
        self._never, self._also = never.split(), also.split()
        self.holds = holds  # "dates" or "figures", if two columns that fit equally are a question for the user

    def rules_out(self, text: str) -> bool:
        return not ideas(text).isdisjoint(self._never)

    def rank(self, text: str, extra: Iterable[str] = ()) -> Rank | None:
        """None if the text does not fit. `extra` are ideas that the caller finds in it."""
        expressed = ideas(text).union(extra)
        if expressed and expressed.isdisjoint(self._never):
            for number, (alone, parts) in enumerate(self._rules):
                if not any(map(expressed.isdisjoint, parts)):
                    wordy = not says_only(text, [*self._also, *(idea for part in parts for idea in part)])
                    if not (alone and wordy):
                        return Rank(number, wordy)
        return None
