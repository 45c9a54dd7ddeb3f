"""The balance and first-step equations of a chain of any size.

Solved as chapters 4 and 5 do, they lose the digits of rare states, and need a dense matrix. Elimination is always
accurate, and it is fast for small chains and for chains shaped like a line. For the others a sparse LU factorization
is much faster, but it subtracts. So it first has to pass a test with a known answer.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from qteach.distributions.base import Floats
from qteach.markov import elimination
from qteach.markov.matrices import Matrix, row_numbers


def textbook_stationary(Q: Floats) -> Floats:
    """The solution of πQ = 0 that sums to 1. For a discrete chain, Q = P - I."""
    equations, right = Q.T.copy(), np.zeros(len(Q))
    equations[-1], right[-1] = 1, 1  # any one balance equation follows from the rest, so the total takes its place
    return np.asarray(np.linalg.solve(equations, right))


def textbook_hitting_times(Q: Floats, target: int) -> Floats:
    """The solution of q_i m_i = 1 + Σ q_ij m_j over j ≠ i, with m = 0 at the target."""
    equations, right = -Q, np.ones(len(Q))
    equations[target], right[target] = np.eye(len(Q))[target], 0
    return np.asarray(np.linalg.solve(equations, right))


def stationary_law(moves: Matrix) -> Floats:
    """The solution of the balance equations of an irreducible chain."""
    if _suits_lu(moves):
        likely = _likely_state(moves)
        for _ in range(2):
            # Give one state the weight 1. The equations of the others are well conditioned if it is a likely one.
            others = np.arange(moves.shape[0]) != likely
            solved = _by_lu(moves, others, moves[[likely]].toarray()[0, others], balance=True)
            if solved is None:
                break
            weights, accurate = np.insert(solved[0], likely, 1.0), solved[1]
            if accurate:
                return np.asarray(weights / weights.sum())
            likely = int(np.nan_to_num(abs(weights)).argmax())
    return elimination.balance(moves)


def earned_before_leaving(moves: Matrix, inside: Any, rewards: Floats) -> Floats:
    """For each state marked ``inside``, the mean total earned until the chain leaves them, as it surely will.

    ``rewards`` has a row for each of those states, and a column for each kind of reward, earned per unit time.
    """
    if _suits_lu(moves) and inside.any():
        solved = _by_lu(moves, inside, rewards, balance=False)
        if solved is not None and solved[1]:
            return solved[0]
    # All the states outside become one, numbered 0.
    number = np.where(inside, inside.cumsum(), 0)
    links, size = moves[inside].tocoo(), len(rewards) + 1
    merged = sparse.csr_array((links.data, (links.row + 1, number[links.col])), shape=(size, size))
    return elimination.collect(merged, np.insert(rewards, 0, 0.0, axis=0))[1:]


def detailed_balance_weights(moves: Matrix) -> Floats | None:
    """Logarithms of weights with π[i] q(i, j) = π[j] q(j, i) along a spanning tree; None if a move has no way back."""
    if ((moves > 0) != (moves.T > 0)).nnz:
        return None
    parent = csgraph.breadth_first_order(moves, 0)[1]
    child = np.arange(1, len(parent))
    parent[0] = 0
    logs = np.zeros(len(parent))
    if child.size:
        logs[1:] = np.log(moves[parent[1:], child]) - np.log(moves[child, parent[1:]])
    # Sum along the paths to the root, doubling the distance covered at each pass.
    while parent.any():
        logs, parent = logs + logs[parent], parent[parent]
    return logs


def in_detailed_balance(moves: Matrix) -> bool:
    """Whether every move of an irreducible chain has the same long-run flow as the move back."""
    logs = detailed_balance_weights(moves)
    if logs is None or not moves.nnz:
        return logs is not None
    i, j = row_numbers(moves), moves.indices
    return bool(abs(logs[i] - logs[j] + np.log(moves.data / moves[j, i])).max() < 1e-9)


def _suits_lu(moves: Matrix) -> bool:
    n = moves.shape[0]
    return bool(n > elimination.FEW_STATES and 2 * n < moves.nnz < n * n / 5)


def _by_lu(moves: Matrix, inside: Any, b: Floats, *, balance: bool) -> tuple[Floats, bool] | None:
    """Solve -xQ = b (balance) or -Qx = b on the states marked ``inside``, and say whether x can be trusted."""
    rows = moves[inside]
    within, out = rows[:, inside], rows @ np.ones(len(inside), dtype=np.longdouble)
    minus_q = sparse.diags_array(out.astype(float), format="csr") - within
    try:
        factors = splu(minus_q.T, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:  # a pivot cancelled to exactly zero
        return None
    chance_of_leaving = factors.solve(rows @ (~inside).astype(float), trans="T")
    error = abs(chance_of_leaving - 1).max()
    trans = "N" if balance else "T"
    x = factors.solve(b, trans=trans)
    if 1e-10 < error < 1e-6:
        # A small error can be corrected, on machines that can find the residual with extra digits.
        residual = b + (x @ within - out * x if balance else within @ x - out[:, None] * x)
        x += factors.solve(residual.astype(float), trans=trans)
        error *= error + np.finfo(np.longdouble).eps / np.finfo(float).eps
    return x, bool(error < 5e-10 and np.isfinite(x.sum()))


def _likely_state(moves: Matrix) -> int:
    """A cheap guess: by detailed balance if each move has a way back, or else by where probability first piles up."""
    logs = detailed_balance_weights(moves)
    if logs is not None:
        return int(logs.argmax())
    out = moves.sum(axis=1)
    weights, backwards = np.ones(len(out)), moves.T
    for _ in range(30):
        weights = (weights + backwards @ weights / out) / 2
    return int(weights.argmax())
