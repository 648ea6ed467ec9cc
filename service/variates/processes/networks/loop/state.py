"""What the event loop knows. Stations are numbered in the order of their names.

A customer who is present has a slot, numbered from 1 so that 0 can stand for nobody.
"""

from variates.jit.structs import Small, Struct, reader_of

FIFO, LIFO, RANDOM, SHARING = range(4)
SERVED, BLOCKED, ABANDONED, UNFINISHED = range(4)
ABSENT, WAITING, IN_SERVICE, HELD = range(4)

EXIT = -1
"""Where a route may lead, besides a station's number or a fork's."""
FIRST_FORK = -2
"""A fork is a choice of the emptiest among some stations. Fork i is `FIRST_FORK - i`."""


class Card(Struct):
    """The draws for one visit."""

    service: float
    patience: float
    priority: float
    ticket: float
    """A uniform, for the random discipline."""
    station: Small
    next: Small
    group: Small
    """Cards of one group are drawn together: those of a station, or of a station and a source."""
    visit: Small
    """How often the customer has been to this station before."""
    later: Small
    """With forks, their card for the next visit to this station, or -1."""


class Hand(Struct):
    """A customer who has entered or soon will, and their cards."""

    time: float
    key: int
    """What their routes follow from."""
    item: int
    place: int
    """With `item`, their address."""
    source: Small
    group: Small
    to: Small
    depth: Small
    """The most cards to deal."""
    room: Small
    """The places in the deck that are its own, from `first` on."""
    first: Small
    card: Small
    """The next to play, if there are no forks."""
    stop: Small


class Link(Struct):
    """One entry of a table of numbers."""

    to: Small


class Line(Struct):
    """The ends of a list of customers."""

    first: int
    last: int


class Customer(Struct):
    """One who is present, and their current visit."""

    entered: float
    arrived: float
    since: float
    """When their `phase` began."""
    ended: float
    waited: float
    service: float
    remaining: float
    priority: float
    ticket: float
    turn: int
    """Their place among those who move at the same instant."""
    number: int
    ahead: int
    behind: int
    station: int
    next: int
    hand: int
    card: int
    """The one that they last played."""
    visit: int
    """The row of the log."""
    phase: int
    has_place: bool
    """Whether their next station has already counted them in."""
    is_impatient: bool
    is_tallied: bool
    """Whether their row in the table of past visits is their own."""


class Node(Struct):
    """A place in a heap, by `key` and then `order`.

    Node 2 × slot is in a station's `queue` or `finishing`, and the next in `expiring` or `victims`.
    """

    key: float
    order: float
    left: int
    right: int
    parent: int


class Timer(Struct):
    """A node of a tournament: the earliest time below it, as bits, and whose that is."""

    bits: int
    station: int


class Shift(Struct):
    start: float
    servers: float
    peak: float
    """The most servers from then on."""


class Desk(Struct):
    """A station: its rules, who is there, and its totals since the warm-up."""

    servers: float
    capacity: int
    discipline: int
    is_ranked: bool
    """Whether those waiting are in `queue`, and not in `line`."""
    has_priority: bool
    preempts: bool
    holds: bool
    has_patience: bool
    is_unsettled: bool
    is_opening: bool
    is_stuck: bool
    next_unsettled: int
    next_opening: int

    present: int
    waiting: int
    serving: int
    held: int
    chosen: int
    """How many were routed here at this instant."""
    line: Line
    held_for: Line
    """Those who are held elsewhere until there is room here."""
    queue: int
    finishing: int
    expiring: int
    victims: int

    waiting_time: float
    service_time: float
    held_time: float
    waits: float
    sojourns: float
    served: int
    blocked: int
    abandoned: int
    max_queue: int
    queue_since: float

    work_done: float
    """Under sharing, by one who had been here since it was last empty."""
    speed: float
    sharers: int
    speed_since: float
    shared_time: float
    """The servers' time in service, under sharing."""
    raffle: float
    """Under the random discipline, the last key to be served."""

    first_shift: int
    last_shift: int
    next_shift: int
    cycle: float
    period: float
    peak: float
    duty: float
    duty_since: float


class Visit(Struct):
    """A row of the log."""

    t: float
    station: float
    customer: float
    wait: float
    service: float
    held: float
    sojourn: float
    fate: float
    total: float
    ended: float
    hand: int


class LoopState(Struct):
    """The addresses of the tables, the network's rules, and where the loop has got to."""

    desks: int
    """One blank station lies before the first, and stands for `EXIT`."""
    customers: int
    nodes: int
    hands: int
    cards: int
    shifts: int
    junctions: int
    branches: int
    log: int
    end_timers: int
    shift_timers: int
    patience_timers: int
    forks: int
    """Links: where each fork's stations start in this table, and then those stations."""
    visits_dealt: int
    """Links: the visits to each station, so far, of the customer who is being dealt to."""
    tops: int
    """With forks, links to each hand's next card at each station, or -1."""

    stations: int
    groups_each: int
    """The groups of cards at each station: 1, or one for each source."""
    leaves: int
    horizon: float
    warmup: float
    numerator: float
    denominator: float
    """With `numerator`, the unit of time."""
    slack: float
    """The most by which two times can differ and be one instant."""
    drains: bool
    has_forks: bool
    has_loops: bool
    is_plain: bool
    """Whether no station holds, or has a schedule or patience."""
    can_deadlock: bool
    slots: int
    deck_size: int
    log_size: int
    """0 if visits are not logged."""

    path: int
    has_begun: bool
    more_to_come: bool
    """Whether the path has customers beyond the hands."""
    may_be_deadlocked: bool
    next_hand: int
    fuel: int
    """Work that the cards do not bound runs this down, so that the loop still pauses."""
    now: float
    due: float
    """The latest time that is part of this instant."""
    counted: float
    """`now`, or the end of the warm-up if that is later."""
    sequence: int
    entered: int
    visits: int
    logged: int
    free_slot: int
    used_slots: int
    arriving: int
    ended: Line
    admitted: Line
    routed: Line
    first_fresh_turn: int
    unsettled: int
    """1 + the first of the stations where a service may start, or 0."""
    opening: int
    """Likewise, of those where one who is held may enter."""
    completed: int
    totals: float
    deadlock_time: float


card_at = reader_of(Card)
customer_at = reader_of(Customer)
desk_at = reader_of(Desk)
hand_at = reader_of(Hand)
link_at = reader_of(Link)
node_at = reader_of(Node)
run_at = reader_of(LoopState)
shift_at = reader_of(Shift)
timer_at = reader_of(Timer)
visit_at = reader_of(Visit)
