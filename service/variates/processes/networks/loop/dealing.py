"""Dealing cards: following each customer's routes ahead of time, to find the visits to draw for.

A route's uniform is a hash of the customer's key, the station's name and the count of their visits
to it. So a whole itinerary is found here, with no return to the stream for each step.
"""

import numpy as np

from variates.core.arrays import Floats, IntMatrix, Ints, Matrix, WordMatrix
from variates.jit.compiler import inline, kernel
from variates.jit.structs import Small, Struct, reader_of
from variates.processes.networks.loop.state import (
    EXIT,
    FIRST_FORK,
    Hand,
    LoopState,
    card_at,
    customer_at,
    hand_at,
    link_at,
    run_at,
)
from variates.processes.networks.routes import SLACK
from variates.streams.hashing import split_mix
from variates.streams.philox import to_uniform

UNCHOSEN = -(2**30)
"""A hand's `to`, until its source's route has been followed."""
_INVALID = UNCHOSEN + 1
DEALT, OUT_OF_CARDS = -1, -2


class Junction(Struct):
    """A route: branches `first` to `first + count - 1`, of which the last takes what is left."""

    salt: int
    first: Small
    count: Small
    varies: bool
    is_source: bool


class Branch(Struct):
    chance: float
    """If its junction is the same for all, the sum of the chances before it. Otherwise its own."""
    to: Small
    column: Small
    """The row of the customers' chances to use in place of its own, or -1."""
    guide: Small
    """For branch j of n, the one at which to start the search for a uniform from j / n on."""


junction_at = reader_of(Junction)
branch_at = reader_of(Branch)


@inline
def _weigh(run: LoopState, junction: Junction, u: float, chances: Matrix, holder: int) -> int:
    total, to, last = 0.0, EXIT, EXIT
    for place in range(junction.first, junction.first + junction.count):
        branch = branch_at(run.branches, place)
        chance = branch.chance if branch.column < 0 else chances[branch.column, holder]
        if not chance >= -SLACK:
            return _INVALID
        to = branch.to if total <= u < total + chance else to
        last, total = branch.to if chance > 0 else last, total + max(chance, 0.0)
    if total > 1 + SLACK or (junction.is_source and total < 1 - SLACK):
        return _INVALID
    return last if u >= total >= 1 - SLACK else to


@inline
def _follow(run: LoopState, number: int, holder: int, visit: int, chances: Matrix) -> int:
    junction = junction_at(run.junctions, number)
    place, count = junction.first, junction.count
    if count == 1 and not junction.varies:
        return branch_at(run.branches, place).to
    u = to_uniform(split_mix(hand_at(run.hands, holder).key, junction.salt + visit))
    if junction.varies:
        return _weigh(run, junction, u, chances, holder)
    place += branch_at(run.branches, place + min(int(u * count), count - 1)).guide
    last = junction.first + count - 1
    place += (place < last) & (branch_at(run.branches, min(place + 1, last)).chance <= u)
    while place < last and branch_at(run.branches, place + 1).chance <= u:
        place += 1
    return branch_at(run.branches, place).to


@inline
def _write_card(run: LoopState, place: int, holder: int, station: int, chances: Matrix) -> int:
    """Gives where it leads."""
    card, visits = card_at(run.cards, place), link_at(run.visits_dealt, station)
    card.station, card.visit, card.later = station, visits.to, -1
    card.group = station * run.groups_each + hand_at(run.hands, holder).group
    card.next = to = _follow(run, station, holder, card.visit, chances)
    visits.to += run.has_loops
    return to


@inline
def _deal_in_line(run: LoopState, hand: Hand, holder: int, chances: Matrix) -> int:
    to, stop, most = hand.to, hand.first, hand.first + hand.depth
    while to >= 0 and stop < most:
        if stop == run.deck_size:
            return OUT_OF_CARDS
        to, stop = _write_card(run, stop, holder, to, chances), stop + 1
    hand.stop = stop
    return card_at(run.cards, stop - 1).station if to == _INVALID else DEALT


@inline
def _deal_for_forks(
    run: LoopState, hand: Hand, holder: int, chances: Matrix, piles: IntMatrix
) -> int:
    """Each card calls for one at every station that it may lead to.

    A station needs none after one that leaves. `piles` has each one's count and latest card.
    """
    for station in range(run.stations):
        link_at(run.tops, holder * run.stations + station).to, piles[0, station] = -1, 0
    to, read, hand.stop = hand.to, hand.first, hand.first
    while True:
        start, end = 0, int(to != EXIT)
        if to <= FIRST_FORK:
            start = link_at(run.forks, FIRST_FORK - to).to
            end = link_at(run.forks, FIRST_FORK - to + 1).to
        for place in range(start, end):
            station = link_at(run.forks, place).to if to <= FIRST_FORK else to
            had, latest = piles[0, station], card_at(run.cards, piles[1, station])
            if had and (had == hand.depth or latest.next == EXIT):
                continue
            if hand.stop == run.deck_size:
                return OUT_OF_CARDS
            if had:
                latest.later = hand.stop
            else:
                link_at(run.tops, holder * run.stations + station).to = hand.stop
            if _write_card(run, hand.stop, holder, station, chances) == _INVALID:
                return station
            piles[0, station], piles[1, station], hand.stop = had + 1, hand.stop, hand.stop + 1
        if read == hand.stop:
            return DEALT
        to, read = card_at(run.cards, read).next, read + 1


@kernel
def deal(
    address: int, holders: Ints, rows: Ints, past: WordMatrix, chances: Matrix, progress: Ints
) -> int:
    """Deal to some hands. The last few have `rows` of `past` visits by station, and the rest none.

    `progress` is the next holder, the next free place in the deck, and the count of cards dealt.
    Gives `DEALT`, `OUT_OF_CARDS`, or the number of a route that is invalid for that holder.
    """
    run, newcomers = run_at(address, 0), holders.size - rows.size
    piles, stop = np.zeros((2, run.stations), np.int64), progress[1]
    for station in range(run.stations):
        link_at(run.visits_dealt, station).to = 0
    for i in range(progress[0], holders.size):
        holder, hand = holders[i], hand_at(run.hands, holders[i])
        is_in_place = hand.depth <= hand.room and not run.has_forks
        hand.first = hand.card = hand.first if is_in_place else stop
        for station in range(run.stations if i >= newcomers else 0):
            link_at(run.visits_dealt, station).to = past[rows[i - newcomers], station]
        if hand.to == UNCHOSEN:
            hand.to = _follow(run, run.stations + hand.source, holder, 0, chances)
        if hand.to == _INVALID:
            fault = run.stations + hand.source
        elif run.has_forks:
            fault = _deal_for_forks(run, hand, holder, chances, piles)
        else:
            fault = _deal_in_line(run, hand, holder, chances)
        if fault != DEALT:
            progress[0], progress[1] = i, stop
            return fault
        for place in range(hand.first, hand.stop if run.has_loops else 0):
            link_at(run.visits_dealt, card_at(run.cards, place).station).to = 0
        if not is_in_place:
            stop, hand.room = hand.stop, hand.stop - hand.first
        progress[2] += hand.stop - hand.first
    progress[1] = stop
    return DEALT


@kernel
def seat(
    address: int, customers: tuple[Floats, Floats, Ints], addresses: tuple[Ints, Ints], depths: Ints
) -> None:
    """Write a hand for each customer, from their time, source and route key, and their address."""
    run, (times, sources, keys), (items, places) = run_at(address, 0), customers, addresses
    for i in range(times.size):
        hand, source = hand_at(run.hands, i), int(sources[i])
        hand.time, hand.item, hand.place = times[i], items[i], places[i]
        hand.source, hand.group = source, source if run.groups_each > 1 else 0
        hand.key, hand.depth = int(split_mix(keys[i], 1)), depths[source]
        hand.to, hand.room = UNCHOSEN, 0


@kernel
def tally(address: int, slots: Ints, past: WordMatrix, played: Ints) -> None:
    """Add the cards that these customers have played to their rows of `past`, and count them."""
    run = run_at(address, 0)
    for i in range(slots.size):
        customer = customer_at(run.customers, slots[i])
        hand, played[i] = hand_at(run.hands, customer.hand), 0
        for station in range(0 if customer.is_tallied else run.stations):
            past[slots[i], station] = 0
        customer.is_tallied = True
        for place in range(hand.first, hand.stop if run.has_forks else hand.card):
            station = card_at(run.cards, place).station
            top = (
                link_at(run.tops, customer.hand * run.stations + station).to
                if run.has_forks
                else -1
            )
            if top < 0 or place < top:
                past[slots[i], station] += 1
                played[i] += 1


@kernel
def sort_cards(address: int, holders: Ints, ends: Ints, out: IntMatrix) -> None:
    """List some hands' cards by group, in five rows: card, hand, visit, item and place.

    `ends` arrives as a zero for each group, and becomes where each of them ends.
    """
    run, total = run_at(address, 0), 0
    for holder in holders:
        for place in range(hand_at(run.hands, holder).first, hand_at(run.hands, holder).stop):
            ends[np.uint32(card_at(run.cards, place).group)] += 1
    for group in range(ends.size):
        ends[group], total = total, total + ends[group]
    for holder in holders:
        hand = hand_at(run.hands, holder)
        for place in range(hand.first, hand.stop):
            card = card_at(run.cards, place)
            at = np.uint64(ends[np.uint32(card.group)])
            ends[np.uint32(card.group)] += 1
            out[0, at], out[1, at], out[2, at] = place, holder, card.visit
            out[3, at], out[4, at] = hand.item, hand.place


@kernel
def write_field(address: int, places: Ints, values: Floats) -> None:
    """On some cards, given the address of one of the first card's floats."""
    for i in range(places.size):
        card_at(address, places[i]).service = values[i]
