"""Lists, heaps and timers. Their links lie in the customers, so none needs memory of its own."""

from variates.jit.compiler import inline
from variates.jit.intrinsics import from_bits, to_bits
from variates.processes.networks.loop.state import Line, LoopState, customer_at, node_at, timer_at


@inline
def insert_behind(run: LoopState, line: Line, ahead: int, slot: int) -> None:
    """Put a customer behind another, or first if `ahead` is 0."""
    customer = customer_at(run.customers, slot)
    if ahead:
        behind = customer_at(run.customers, ahead).behind
        customer_at(run.customers, ahead).behind = slot
    else:
        behind, line.first = line.first, slot
    if behind:
        customer_at(run.customers, behind).ahead = slot
    else:
        line.last = slot
    customer.ahead, customer.behind = ahead, behind


@inline
def insert_by_turn(run: LoopState, line: Line, slot: int) -> None:
    ahead, turn = line.last, customer_at(run.customers, slot).turn
    while ahead and customer_at(run.customers, ahead).turn > turn:
        ahead = customer_at(run.customers, ahead).ahead
        run.fuel -= 1
    insert_behind(run, line, ahead, slot)


@inline
def unlink(run: LoopState, line: Line, slot: int) -> None:
    customer = customer_at(run.customers, slot)
    if customer.ahead:
        customer_at(run.customers, customer.ahead).behind = customer.behind
    else:
        line.first = customer.behind
    if customer.behind:
        customer_at(run.customers, customer.behind).ahead = customer.ahead
    else:
        line.last = customer.ahead


@inline
def take_first(run: LoopState, line: Line) -> int:
    slot = line.first
    line.first = customer_at(run.customers, slot).behind
    customer_at(run.customers, line.first).ahead = 0  # slot 0 is there to be written to
    line.last = line.last if line.first else 0
    return slot


@inline
def _meld(nodes: int, a: int, b: int) -> int:
    """The root of one skew heap made of two (Sleator and Tarjan, 1986), in amortised log time."""
    root = parent = 0
    while a and b:
        first, second = node_at(nodes, a), node_at(nodes, b)
        if (second.key < first.key) | ((second.key == first.key) & (second.order < first.order)):
            a, b = b, a
        least = node_at(nodes, a)
        node_at(nodes, parent).left, least.parent = a, parent
        root, parent = root if root else a, a
        a, least.right = least.right, least.left
    node_at(nodes, parent).left, node_at(nodes, a | b).parent = a | b, parent
    return root if root else a | b


@inline
def push(run: LoopState, root: int, node: int, key: float, order: float) -> int:
    """Gives the new root."""
    new = node_at(run.nodes, node)
    new.key, new.order, new.left, new.right, new.parent = key, order, 0, 0, 0
    return _meld(run.nodes, root, node) if root else node


@inline
def remove(run: LoopState, root: int, node: int) -> int:
    """Gives the new root."""
    old = node_at(run.nodes, node)
    rest = _meld(run.nodes, old.left, old.right) if old.left | old.right else 0
    if node == root:
        return rest
    above, node_at(run.nodes, rest).parent = node_at(run.nodes, old.parent), old.parent
    if above.left == node:
        above.left = rest
    else:
        above.right = rest
    return root


@inline
def set_timer(run: LoopState, timers: int, station: int, time: float) -> None:
    """Replay a station's matches in a tournament. That takes no branch that could be mispredicted.

    Times are never negative, so their bits are in the same order.
    """
    place, bits = run.leaves + station, to_bits(time)
    while place > 1:
        own, rival = timer_at(timers, place), timer_at(timers, place ^ 1)
        own.bits, own.station = bits, station
        loses = (rival.bits - bits) >> 63
        bits += (rival.bits - bits) & loses
        station += (rival.station - station) & loses
        place >>= 1
    timer_at(timers, 1).bits, timer_at(timers, 1).station = bits, station


@inline
def earliest(timers: int) -> float:
    time: float = from_bits(timer_at(timers, 1).bits)
    return time


@inline
def whose_timer(timers: int) -> int:
    return timer_at(timers, 1).station
