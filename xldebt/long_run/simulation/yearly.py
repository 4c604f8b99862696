"""What the paper's simulation records of each path at the end of each year."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from xldebt.core.ladder import Ladder
from xldebt.core.scenario import Scenario
from xldebt.core.state import State
from xldebt.core.terms import Terms
from xldebt.long_run.simulation.accounts import Accounts
from xldebt.numerics.pooling import Closing
from xldebt.numerics.runner import Record

# Stocks at the year's end, then flows during it. All are divided by the trend at the year's end.
DEBT, INTEREST, ROLLOVER, DUE = "debt", "interest", "rollover", "due"
CASH, ACCRUED, FINANCING = "cash_interest", "accrued_cost", "financing"


def lasting_issuance(table: Terms) -> list[float]:
    """For each period of a year, the part of its issuance that is still outstanding at the year's end.

    Only that part counts in the year's financing need, so a bill that rolls within the year counts once.
    """
    lasting = np.append(table.shares @ table.outstanding(), np.zeros(table.per_year))
    return lasting[: table.per_year][::-1].tolist()


class PaperBooks(NamedTuple):
    """Keeps the paper's accounts for `years`, starting with the debt in `ladders`."""

    scenario: Scenario
    years: int
    ladders: Sequence[Ladder] = ()

    @property
    def series(self) -> tuple[str, ...]:
        return DEBT, INTEREST, ROLLOVER, DUE, CASH, ACCRUED, FINANCING

    def prepare(self, states: Iterator[State]) -> Iterator[State]:
        """States are used as they are drawn, so these books run as the only case."""
        return states

    def keep(self, states: Iterator[State], paths: int, record: Record) -> Closing:
        accounts = Accounts(self.scenario, self.ladders, np.ones(paths), next(states))
        lasting = lasting_issuance(accounts.terms)
        out = np.zeros((len(self.series), paths))
        debt, interest, rollover, due, cash, accrued, financing = out
        levels, flows = out[:2], out[self.series.index(CASH) :]
        highest, lowest = np.full((2, paths), -np.inf), np.full(paths, np.inf)
        for year in range(self.years + 1):
            for position, state in enumerate(islice(states, len(lasting) if year else 0)):
                accounts.step(state)
                if position:
                    flows /= 1 + state.growth
                    cash += accounts.cash_interest
                    accrued += accounts.cash_interest + accounts.indexation
                    financing += accounts.issuance * lasting[position]
                else:
                    cash[:] = accounts.cash_interest
                    np.add(cash, accounts.indexation, out=accrued)
                    np.multiply(accounts.issuance, lasting[0], out=financing)
            accounts.next_interest(interest)
            np.divide(accounts.due_within_year(due), accounts.debt(debt), out=rollover)
            if year:
                np.maximum(highest, levels, out=highest)
                np.minimum(lowest, debt, out=lowest)
            record(out)
        extras = {"highest_debt": highest[0], "highest_interest": highest[1], "lowest_debt": lowest}
        extras["expected_cost"] = interest + accounts.next_indexation()
        return Closing(dict(zip(self.series, out, strict=True)) | extras, {})
