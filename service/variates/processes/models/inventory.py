"""The (s, S) inventory policy with lost sales."""

import math
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix
from variates.core.block import Block, Layout
from variates.core.domain import INTEGER, REAL, REAL_OR_NULL
from variates.distributions.base import AnyDistribution
from variates.distributions.parameters.slots import require_scalar
from variates.distributions.parametric import is_whole
from variates.jit.compiler import kernel
from variates.numerics.units import NO_UNIT, Unit, add, snap
from variates.processes.arrivals.events import at_each_event
from variates.processes.arrivals.windowed import TOO_MANY_EVENTS
from variates.processes.by_row import by_path, stated_numbers
from variates.processes.models.driven import Driven
from variates.processes.slots import Amount, amount_of, draw_points
from variates.processes.ties import unit_of
from variates.specs.constraints import Rule
from variates.specs.fields import NonNegative
from variates.specs.listing import Listing, ProcessGroup
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source


@kernel
def _trade(
    policy: Matrix,
    prices: Matrix,
    units: tuple[Unit, Unit, Unit],
    draws: tuple[Ints, Floats, Floats, Floats],
    offsets: Ints,
    series: Matrix,
    outcomes: Matrix,
) -> None:
    starts, times, demands, leads = draws
    stock_unit, policy_unit, time_unit = units
    at = 0
    for path in range(starts.size - 1):
        reorder_point, up_to, initial, horizon = policy[path]
        price, holding_cost, order_cost, unit_cost = prices[path]
        customer, placed, delivered, ended = starts[path], 0, 0, False
        now, level, ordered_at, due = 0.0, initial, 0.0, math.inf
        sold = wanted = ordering = holding = 0.0
        while True:
            if level < reorder_point and placed == delivered:
                due, ordered_at = add(now, leads[starts[path] + path + placed], time_unit), level
                placed += 1
            series[0, at], series[1, at], series[2, at] = now, level, price * sold
            series[3, at], series[4, at] = ordering, holding
            series[5, at] = (price * sold - ordering) - holding
            at += 1
            if ended:
                break
            waiting = customer < starts[path + 1]
            arrival = times[customer] if waiting else horizon
            if not waiting and due < math.inf and not add(due, -horizon, time_unit):
                due = horizon
            holding += holding_cost * level * (min(due, arrival) - now)
            now = min(due, arrival)
            if due <= arrival:
                # If the opening stock has sold out, the policy alone sets the level.
                unit = policy_unit if ordered_at == initial and not level else stock_unit
                # Exactly full if nothing was sold meanwhile.
                level = add(up_to, -add(ordered_at, -level, unit), unit)
                ordering += order_cost + unit_cost * (up_to - ordered_at)
                delivered, due = delivered + 1, math.inf
            elif waiting:
                sale = min(level, demands[customer])
                level, sold = add(level, -sale, stock_unit), add(sold, sale, stock_unit)
                wanted = add(wanted, demands[customer], stock_unit)
                customer += 1
            else:
                ended = True
        offsets[path + 1] = at
        outcomes[0, path], outcomes[2, path] = series[5, at - 1] / horizon, delivered
        outcomes[1, path] = (sold / wanted if wanted < math.inf else wanted) if wanted else math.nan


class Inventory(Driven):
    """A shop's stock under the (s, S) policy, with lost sales.

    A customer buys the lesser of the level and their demand. When the level is below
    `reorder_point` and nothing is on order, the shop orders `order_up_to` less the level, and pays
    on delivery. A delivery goes before a customer at the same instant.
    """

    type: Literal["inventory"] = "inventory"
    reorder_point: NonNegative
    """s: an order is placed when the level is strictly below this."""
    order_up_to: NonNegative
    """S: the level that an order would restore."""
    initial: NonNegative | None = None
    """The level at time 0. The default is `order_up_to`."""
    demand: AnyDistribution
    """The law of what each customer wants. Up to 1% of it may be negative, and is drawn again."""
    lead_time: AnyDistribution
    """The law of the time from an order to its delivery, likewise."""
    price: NonNegative = 0.0
    """The revenue for each unit sold."""
    holding_cost: NonNegative = 0.0
    """The cost of a unit in stock, per unit of time."""
    order_cost: NonNegative = 0.0
    """The fixed cost of each order."""
    unit_cost: NonNegative = 0.0
    """The cost of each unit ordered."""

    series = {
        "t": "0, the time of each customer and delivery, and the horizon.",
        "x": "The level just after that time.",
        "revenue": "The sales so far.",
        "ordering": "The cost of the deliveries so far.",
        "holding": "The cost of holding stock so far.",
        "profit": "Revenue less both costs.",
    }
    outcomes = {
        "profit_rate": "The final profit over the horizon.",
        "fill_rate": "Units sold over units demanded, or null with no demand.",
        "orders": "The number of deliveries.",
    }
    varying = (
        "rate",
        "horizon",
        "reorder_point",
        "order_up_to",
        "initial",
        "price",
        "holding_cost",
        "order_cost",
        "unit_cost",
    )
    kept_with_paths = ("horizon", "holding_cost")
    rules = (
        Rule(
            "order_up_to",
            lambda shop: shop.order_up_to >= shop.reorder_point,
            "must be at least the reorder_point ({law.reorder_point:.16g})",
        ),
    )
    listing = Listing(ProcessGroup.OPERATIONS)
    examples = [
        {
            "reorder_point": 5,
            "order_up_to": 20,
            "rate": 2,
            "demand": {"type": "discrete_uniform", "low": 1, "high": 3},
            "lead_time": {"type": "exponential"},
            "horizon": 30,
            "price": 4,
            "holding_cost": 0.1,
            "order_cost": 3,
            "unit_cost": 1.5,
        }
    ]

    def check(self) -> None:
        require_scalar(self.demand, "demand")
        require_scalar(self.lead_time, "lead_time")
        if self.initial is None and not self.is_an_expression("order_up_to"):
            self.fill_in(initial=self.order_up_to)

    @table
    def _demands(self, preparation: Preparation) -> Amount:
        return amount_of(self.demand, preparation, "demand")

    def _expected_points(self, preparation: Preparation) -> float:
        """Of customers and deliveries, with room made for them."""
        arrivals = self._arrivals(preparation)
        margin = float(np.mean(self.order_up_to - self.reorder_point))
        demands = self._demands(preparation)
        orders_each = demands.rough_mean(preparation, margin) / margin if margin else 1.0
        preparation.make_room(arrivals.longest * (1 + orders_each) + 2, TOO_MANY_EVENTS, "horizon")
        points: float = arrivals.expected * (1 + orders_each) + 2
        preparation.reserve(80 * points)  # for the running totals
        return points

    @property
    def _levels(self) -> tuple[float, float, float]:
        initial = self.order_up_to if self.initial is None else self.initial
        return self.reorder_point, self.order_up_to, initial

    @property
    def layout(self) -> Layout:
        whole = all(map(is_whole, self.stated._levels[1:]))
        series = {**dict.fromkeys(self.series, REAL), "x": self.demand.domain if whole else REAL}
        return Layout(series, {"profit_rate": REAL, "fill_rate": REAL_OR_NULL, "orders": INTEGER})

    def slope(self, name: str, block: Block) -> Floats | float:
        sign = {"holding": 1, "profit": -1}.get(name)
        return (
            sign * at_each_event(self.holding_cost, block.offsets) * block.series["x"]
            if sign
            else 0.0
        )

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        customers = self._arrivals(preparation).exact_total
        demand = customers * self._demands(preparation).moments(preparation).mean
        return {"expected_count": customers, "expected_demand": demand}

    @prepared_method("event_loop")
    def _by_event_loop(self, preparation: Preparation) -> BlockSampler:
        """Take customers and deliveries in order of time."""
        points, limits = self._expected_points(preparation), preparation.limits
        arrivals, demands = self._arrivals(preparation), self._demands(preparation)
        leads = amount_of(self.lead_time, preparation, "lead_time")
        levels = stated_numbers(*self.stated._levels)
        stock_unit = unit_of(self.demand, levels=levels)
        policy_unit = unit_of(levels=levels) if stock_unit == NO_UNIT else stock_unit
        units = stock_unit, policy_unit, unit_of(self.lead_time)
        draw_demands, draw_leads = demands.drawing_in(stock_unit), leads.drawing_in(units[2])
        on_paper = [snap(np.array(level, np.float64), policy_unit) for level in self._levels]
        costs = self.price, self.holding_cost, self.order_cost, self.unit_cost

        def draw(source: Source) -> Block:
            starts, times = arrivals.draw(source.role("arrivals"), limits)
            wanted = draw_points(draw_demands, source.role("demand"), starts)
            # Every order but the first needs a sale of its own, which bounds their number.
            most_orders = starts + np.arange(starts.size)
            waits = draw_points(draw_leads, source.role("lead_time"), most_orders)
            offsets, outcomes = np.zeros_like(starts), np.empty((3, source.size))
            series = np.empty((6, times.size + waits.size + 2 * source.size))
            policy, prices = (
                by_path(source.size, *on_paper, self.horizon),
                by_path(source.size, *costs),
            )
            _trade(policy, prices, units, (starts, times, wanted, waits), offsets, series, outcomes)
            return self.layout.block(offsets, series, outcomes)

        return self.paths(draw, arrivals.cost + points * (demands.cost + leads.cost + 8), points)
