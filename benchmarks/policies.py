"""A weekly (s, S) policy with back orders, and its exact cost by the chain of its stock."""

import numpy as np
from scipy import stats

_WEEKS, _DEMAND, _LOWEST = 30, 10, -60
POLICY = {
    "type": "recurrence",
    "constants": {"s": 20, "S": 80},
    "initial": {"stock": 0, "cost": 0},
    "variables": {
        "demand": {"type": "poisson", "mean": _DEMAND},
        "left": "where(stock <= s, S, stock) - demand",
    },
    "next": {"stock": "left", "cost": "cost + 64 * (stock <= s) + max(left, -9 * left)"},
    "steps": _WEEKS,
}
POLICIES = {
    "s": {"low": 0, "high": 40, "integer": True},
    "S": {"low": 10, "high": 100, "integer": True},
}
WEEKLY_COST = {"cost": f"last(cost) / {_WEEKS}"}


def weekly_cost(reorder: int, target: int) -> float:
    stock = np.arange(_LOWEST, target + 1)
    moves = stats.poisson.pmf(np.where(stock <= reorder, target, stock)[:, None] - stock, _DEMAND)
    costs = 64 * (stock <= reorder) + moves @ np.maximum(stock, -9 * stock)
    chances, total = 1.0 * (stock == 0), 0.0
    for _ in range(_WEEKS):
        total, chances = total + chances @ costs, chances @ moves
    return float(total / _WEEKS)


def least_weekly_cost() -> float:
    """Theory puts the optimum near (6, 40)."""
    return min(weekly_cost(s, target) for s in range(3, 11) for target in range(30, 51))
