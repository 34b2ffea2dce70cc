"""The stable solution of a linear rational-expectations system.

Doubling finds it fast. Whatever that leaves in doubt goes to the generalised Schur decomposition, which can also say
why there is none.
"""

import numpy as np
from scipy import linalg

from ..arrays import Floats
from ..errors import ModelError
from .system import System

_UNIT = 1 + 1e-6  # unit roots count as stable


class BlanchardKahnError(ModelError):
    """The model has no stable solution, or many, or equations that do not determine every variable."""


def decision_rule(system: System, jacobian: list[Floats]) -> tuple[Floats, Floats]:
    """The response of each variable to last period's states and then to the shocks; and the matrix inverted for it."""
    return by_doubling(system, jacobian) or by_schur(system, jacobian)


def by_doubling(system: System, jacobian: list[Floats]) -> tuple[Floats, Floats] | None:
    """None unless the rule is the only stable one, and bears itself out to rounding error."""
    from .doubling_kernel import stable_rule  # Numba is slow to import

    if not (system.states.size and system.forward.size):
        return None
    rule, folded, is_sure = stable_rule(np.concatenate(jacobian, axis=1), system.states, system.forward)
    return (rule, folded) if is_sure else None


def by_schur(system: System, jacobian: list[Floats]) -> tuple[Floats, Floats]:
    past, present, future, shocks = jacobian
    if not np.isfinite(np.sum(past) + np.sum(present) + np.sum(future)):
        raise ModelError("Some derivative of the model is not finite at the steady state. Check the parameters.")
    folded = present.copy()
    folded[:, system.states] += future @ _forward_rule(system, past, present, future)
    try:
        return -np.linalg.solve(folded, np.hstack([past, shocks])), folded
    except np.linalg.LinAlgError:
        raise _singular(system, folded) from None


def _forward_rule(system: System, past: Floats, present: Floats, future: Floats) -> Floats:
    count = len(system.states)
    if count + len(system.forward) == 0:
        return np.zeros((0, 0))
    now, ahead = _pencil(system, past, present, future)
    *_, alpha, beta, _, vectors = linalg.ordqz(
        now, ahead, sort=lambda a, b: abs(a) < _UNIT * abs(b), check_finite=False
    )
    if (np.maximum(abs(alpha), abs(beta)) < 1e-11).any():
        raise _singular(system, np.hstack([past, present, future]))
    stable = int(np.sum(abs(alpha) < _UNIT * abs(beta)))
    if stable != count:
        raise _wrong_count(system, now, ahead, stable)
    if count and np.linalg.cond(vectors[:count, :count], 1) > 1e12:
        raise BlanchardKahnError(
            "The model has the right number of unstable roots, but forward-looking variables cannot offset them. "
            f"{_roots_in_words(system, now, ahead, count, count + 1)} Look for an explosive state."
        )
    return np.linalg.solve(vectors[:count, :count].T, vectors[count:, :count].T).T


def _pencil(system: System, past: Floats, present: Floats, future: Floats) -> tuple[Floats, Floats]:
    """ahead z(t + 1) = now z(t), where z holds last period's states and this period's forward variables."""
    states, forward, static, both = system.states, system.forward, system.static, system.also_state
    blocks = np.hstack([-past, -present[:, forward] * ~both, present[:, states], future])
    if static.size:  # rotate the equations so that the last ones are free of static variables
        blocks = np.linalg.qr(present[:, static], mode="complete")[0][:, static.size :].T @ blocks
    size = states.size + forward.size
    links = np.zeros((both.sum(), 2 * size))
    links[np.arange(both.sum()), states.size + np.flatnonzero(both)] = 1
    links[np.arange(both.sum()), size + np.searchsorted(states, forward[both])] = 1
    whole = np.vstack([blocks, links])
    return whole[:, :size], whole[:, size:]


def _wrong_count(system: System, now: Floats, ahead: Floats, stable: int) -> BlanchardKahnError:
    count, total = len(system.states), len(now)
    counts = f"{total - stable} unstable root(s) for {total - count} forward-looking variable(s)."
    if stable > count:
        roots = _roots_in_words(system, now, ahead, count, stable)
        return BlanchardKahnError(f"The model has many solutions: {counts} {roots} Check that policy responds enough.")
    roots = _roots_in_words(system, now, ahead, stable, count)
    return BlanchardKahnError(f"The model has no stable solution: {counts} {roots} Check their timing and persistence.")


def _roots_in_words(system: System, now: Floats, ahead: Floats, first: int, last: int) -> str:
    """The roots at these places in order of size, which are nearest the unit circle, and what moves along them."""
    roots, vectors = linalg.eig(now, ahead)
    chosen = np.argsort(abs(roots))[first:last][:4]
    names = np.array([system.names[index] for index in (*system.states, *system.forward)])
    loadings = abs(vectors[:, chosen]).max(axis=1, initial=0)
    likely = dict.fromkeys(
        n for i in np.argsort(-loadings) if loadings[i] > 0.05 * loadings.max() and (n := names[i])[0] != "_"
    )
    sizes = ", ".join(f"{size:.4f}" for size in abs(roots[chosen]))
    return f"The likely roots have modulus {sizes}, and move mainly {', '.join(list(likely)[:5])}."


def _singular(system: System, matrix: Floats) -> BlanchardKahnError:
    weights = abs(np.linalg.svd(matrix)[0][:, -1])
    names = ", ".join(f"'{system.equations[row].name}'" for row in np.argsort(-weights)[:4] if weights[row] > 1e-3)
    return BlanchardKahnError(
        f"The equations do not determine every variable. Check whether {names} repeat each other."
    )
