"""How the readers tell a user to set an option. A workbook has no flags, and says each of these in its own way."""

from __future__ import annotations

from xldebt.errors import DataError
from xldebt.tabular.words import offered

# Each of these starts the last words of a remedy.
GIVE_KINDS = "with --kind TEXT=KIND"
NAME_SERIES = "with --column ROLE=NAME"
NAME_COUPON = "name it with --column coupon=HEADER"
NAME_TENOR = "name it with --column TENOR=NAME"
NAME_UPLIFT = {role: f'say --column "{role}=' for role in ("uplifted", "uplift", "index_ratio")}
PICK_ROWS = "with --where COLUMN=VALUE"


class WhichColumn(DataError):
    """The user must say which column or series has a role. `doubt` is why, without the advice on how to say it."""

    doubt: str


def which_column(doubt: str, role: str, names: list[str], placeholder: str = "HEADER") -> WhichColumn:
    """A question that proposes none of the names, since the first is as likely to be wrong as any."""
    choices = [f"{role}={name}" for name in names]
    question = WhichColumn(f"{doubt} Name one as {role}={placeholder}: {offered(names)}.", "columns", choices)
    question.doubt = doubt
    return question
