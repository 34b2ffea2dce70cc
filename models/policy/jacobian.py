"""How the mean price gap responds to known cost growth, to first order, for all pairs of dates at once.

This is the fake-news algorithm of Auclert, Bardóczy, Rognlie and Straub (2021). Rules depend only on how far ahead
a shock lies, so one pass backward serves every date, and one sequence of expectations carries each change forward.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats
from .firms import ForwardFirms, Pricing, Rules, sectors_of

_NUDGE = 1e-4  # of a grid spacing
_FORGOTTEN = 1e-9


@dataclass(frozen=True, eq=False)
class Jacobian:
    """Entry (t, s) is the response in period t to cost growth in period s, which is known from period 0.

    Each has a row and a column more than the periods asked for.

    Attributes:
        gaps: of the mean gap at the end of the period.
        real_costs: of real marginal cost, which is minus the mean gap. With several decisions a period, it is
            averaged around the period's end with the weights under which Calvo's curve holds exactly.
    """

    gaps: Floats
    real_costs: Floats

    @classmethod
    def of(cls, firms: ForwardFirms, periods: int) -> Self:
        count = firms.steps
        tent = np.convolve(np.ones(count), firms.problem.beta ** np.arange(count)) / count**2
        readings = np.array([np.eye(count)[-1], tent[:count], np.append(tent[count:], 0)])
        at_end, before, after = _accumulated(_fake_news(firms, readings, periods + 2), periods + 2)
        return cls(at_end[:-1, :-1], -(before[:-1, :-1] + after[1:, :-1]))

    @classmethod
    def mixed(cls, parts: list[Self], weights: Floats) -> Self:
        pairs = list(zip(weights, parts, strict=True))
        return cls(sum(w * part.gaps for w, part in pairs), sum(w * part.real_costs for w, part in pairs))

    @property
    def inflation(self) -> Floats:
        """The response of inflation to cost growth."""
        return (np.eye(len(self.gaps)) + np.diff(self.gaps, axis=0, prepend=0))[:-1, :-1]

    @property
    def passthrough(self) -> Floats:
        """The response of the log price level to the log level of nominal costs."""
        return np.eye(len(self.gaps) - 1) - np.diff(self.gaps[:-1], axis=1)


def jacobian(pricing: Pricing, periods: int, period: float) -> Jacobian:
    """Of a model or a mixture, over so many `periods` of `period` years. Growth is spread evenly within each."""
    models, weights = sectors_of(pricing)
    return Jacobian.mixed([Jacobian.of(ForwardFirms.of(model, period), periods) for model in models], weights)


def _fake_news(firms: ForwardFirms, readings: Floats, periods: int) -> Floats:
    """For each reading, the effect in period t of what firms do in period 0 about growth in period s."""
    expected = _expectations(firms, readings, periods)
    nudge = _NUDGE * firms.spacing
    up, down = (_first_period(firms, size, len(expected) + 1) for size in (nudge, -nudge))
    means, shares = ((high - low) / (2 * nudge) for high, low in zip(up, down, strict=True))
    return np.concatenate([(readings @ means.T)[:, None], expected.transpose(1, 0, 2) @ shares.T], axis=1)


def _expectations(firms: ForwardFirms, readings: Floats, periods: int) -> Floats:
    """Each reading in each later period, as expected at each gap, for as long as the gap matters."""
    outcome, rows, weights = firms.problem.gaps, list[Floats](), np.abs(firms.steady)
    spread = weights @ np.abs(outcome - weights @ outcome)
    while len(rows) < periods - 1 and weights @ np.abs(outcome - firms.steady @ outcome) > _FORGOTTEN * spread:
        steps = firms.expected(outcome)
        outcome = steps[-1]
        rows.append(readings @ steps)
    return np.array(rows)


def _first_period(firms: ForwardFirms, growth: float, periods: int) -> tuple[Floats, Floats]:
    """The mean gaps in period 0 and the shares at its end, when `growth` comes in each of the `periods` in turn."""
    count, news = firms.steps, firms.evenly(np.append(np.zeros(periods - 1), growth))
    rules, shares = firms.rules(news), np.tile(firms.steady, (periods, 1))
    spans = [slice(start, start + count) for start in range(news.size - count, -1, -count)]
    means = [
        firms.advance(row, news[span], Rules(rules.stays[span], rules.resets[span]))
        for row, span in zip(shares, spans, strict=True)
    ]
    return np.array(means), shares


def _accumulated(news: Floats, periods: int) -> Floats:
    """Sums down the diagonals: a shock at s is news at each earlier date."""
    total = np.zeros((len(news), periods, periods))
    total[:, : news.shape[1], : news.shape[2]] = news
    for t in range(1, periods):
        total[:, t, 1:] += total[:, t - 1, :-1]
    return total
