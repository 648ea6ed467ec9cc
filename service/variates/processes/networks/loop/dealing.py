"""Dealing cards: following each customer's routes ahead of time, to find the visits to draw for.

A route's uniform is a hash of the customer's key, the station's name and the count of their visits
to it. So a whole itinerary is found here, with no return to the stream for each step.
"""

import numpy as np

from variates.core.arrays import Ints, Matrix, WordMatrix
from variates.jit.compiler import inline, kernel
from variates.jit.structs import Small, Struct, reader_of
from variates.processes.networks.loop.state import (
    EXIT,
    FIRST_FORK,
    Run,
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


junction_at = reader_of(Junction)
branch_at = reader_of(Branch)


@inline
def _weigh(run: Run, junction: Junction, u: float, chances: Matrix, holder: int) -> int:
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
def _follow(run: Run, number: int, holder: int, visit: int, chances: Matrix) -> int:
    junction = junction_at(run.junctions, number)
    place, count = junction.first, junction.count
    if count == 1 and not junction.varies:
        return branch_at(run.branches, place).to
    seed = np.int64(split_mix(hand_at(run.hands, holder).key, junction.salt))
    u = to_uniform(split_mix(seed, visit + 1))
    if junction.varies:
        return _weigh(run, junction, u, chances, holder)
    while count > 1:
        half = count >> 1
        place += half * (branch_at(run.branches, place + half).chance <= u)
        count -= half
    return branch_at(run.branches, place).to


@kernel
def deal(
    address: int, holders: Ints, rows: Ints, past: WordMatrix, chances: Matrix, progress: Ints
) -> int:
    """Deal to some hands, each of which has one of the `rows` of its `past` visits by station.

    Each card calls for one at every station that it may lead to. `progress` is the next holder and
    the next card. Gives `DEALT`, `OUT_OF_CARDS`, or the number of a route that is invalid for
    that holder.
    """
    run = run_at(address, 0)
    counts, latest = np.zeros(run.stations, np.int64), np.zeros(run.stations, np.int64)
    stop = progress[1]
    for i in range(progress[0], holders.size):
        holder, first = holders[i], stop
        hand, read, progress[0], progress[1] = hand_at(run.hands, holder), first, i, first
        if hand.to == UNCHOSEN:
            hand.to = _follow(run, run.stations + hand.source, holder, 0, chances)
            if hand.to == _INVALID:
                return run.stations + hand.source
        for station in range(run.stations if run.has_forks else 0):
            link_at(run.tops, holder * run.stations + station).to = -1
        to = hand.to
        while True:
            start, end = 0, int(to != EXIT)
            if to <= FIRST_FORK:
                start = link_at(run.forks, FIRST_FORK - to).to
                end = link_at(run.forks, FIRST_FORK - to + 1).to
            for place in range(start, end):
                station = link_at(run.forks, place).to if to <= FIRST_FORK else to
                had = counts[station]
                if not run.has_forks:
                    if stop - first == hand.depth:
                        continue
                elif not had:
                    link_at(run.tops, holder * run.stations + station).to = stop
                elif had == hand.depth or card_at(run.cards, latest[station]).next == EXIT:
                    continue
                else:
                    card_at(run.cards, latest[station]).later = stop
                if stop == run.deck_size:
                    return OUT_OF_CARDS
                card, visit = card_at(run.cards, stop), past[rows[i], station] + had
                card.station, card.hand, card.visit, card.later = station, holder, visit, -1
                card.next = _follow(run, station, holder, visit, chances)
                if card.next == _INVALID:
                    return station
                counts[station], latest[station], stop = had + 1, stop, stop + 1
            if read == stop:
                break
            to, read = card_at(run.cards, read).next, read + 1
        hand.first, hand.card, hand.stop = first, first, stop
        for place in range(first, stop):
            counts[card_at(run.cards, place).station] = 0
    progress[0], progress[1] = holders.size, stop
    return DEALT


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
def sort_cards(
    address: int, span: tuple[int, int], ends: Ints, out: tuple[Ints, Ints, Ints]
) -> None:
    """List some cards by station, and then by source: their places, their hands and their visits.

    `ends` arrives as a zero for each station and source, and becomes where each of them ends.
    """
    run, (places, holders, visits) = run_at(address, 0), out
    sources = ends.size // run.stations
    for place in range(span[0], span[1]):
        card = card_at(run.cards, place)
        ends[card.station * sources + hand_at(run.hands, card.hand).source] += 1
    total = 0
    for group in range(ends.size):
        ends[group], total = total, total + ends[group]
    for place in range(span[0], span[1]):
        card = card_at(run.cards, place)
        group = card.station * sources + hand_at(run.hands, card.hand).source
        at, ends[group] = ends[group], ends[group] + 1
        places[at], holders[at], visits[at] = place, card.hand, card.visit
