"""Sampling the states whose score is at least some cut, by chains that start from such states."""

from collections.abc import Iterator
from itertools import count as counting

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Floats, Ints
from variates.streams.chains import ChainStates, ChainStream, Slide
from variates.streams.source import Source
from variates.streams.stream import Stream
from variates.studies.rare.scores import Goal, Scored, Scorer, Sides

MOVES = 9
"""Those of one chain. With its start it has ten states, of which about one reaches the next cut."""

_TICKET_BITS, _ROW_BITS = 30, 22


class Climber:
    """One search's evaluations of the model, which it counts. `name` sets its draws apart."""

    def __init__(self, scorer: Scorer, stream: Stream, name: str) -> None:
        self.scorer, self._stream, self._name = scorer, stream, name
        self._shared = len(scorer.branches) > 1
        self.notes, self.evaluations, self._serial = scorer.new_notes(), 0, counting()

    def noise(self, size: int) -> Source:
        """Addresses whose uniforms have not been used."""
        return Source.of_items(self._stream, 0, size).role("rare", self._name, next(self._serial))

    def stream(
        self,
        size: int,
        before: ChainStates | None = None,
        step: float = 1.0,
        slide: Slide | None = None,
    ) -> ChainStream:
        """That of so many evaluations."""
        meter.charge(size * self.scorer.cost)
        self.evaluations += size
        return ChainStream(self.scorer.coordinates, self.noise(size), before, step, slide)

    def sides(self, size: int) -> Sides:
        """Of some independent items."""
        return self.scorer.sides(self.stream(size), size, self.notes)

    def _scored(self, goal: Goal, stream: ChainStream, teams: Ints) -> Scored:
        with np.errstate(all="ignore"):
            scores = self.scorer.sides(stream, teams.size, self.notes).scores(goal)
        return Scored(stream.states(), *scores, teams)

    def plain(self, goal: Goal, size: int, teams: int = 1) -> Iterator[Scored]:
        """So many independent items for each team, a batch at a time."""
        most = max(2, int(BLOCK_SIZE / self.scorer.numbers))
        for start in range(0, size * teams, most):
            owners = np.arange(start, min(start + most, size * teams)) // size
            yield self._scored(goal, self.stream(owners.size), owners)

    def move(
        self, goal: Goal, chains: Scored, cut: float, step: float, slide: Slide | None = None
    ) -> tuple[Scored, float]:
        """One step of Metropolis's in each chain, and the share that moved."""
        size = chains.scores.size
        tried = self._scored(goal, self.stream(size, chains.states, step, slide), chains.teams)
        refused = tried.scores < cut
        moved = Scored(
            tried.states.unless(refused, chains.states),
            np.where(refused, chains.scores, tried.scores),
            np.where(refused, chains.shares, tried.shares) if self._shared else chains.shares,
            chains.teams,
        )
        return moved, 1 - np.count_nonzero(refused) / size

    def walk(
        self, goal: Goal, chains: Scored, cut: float, step: float, slide: Slide | None
    ) -> Iterator[Scored]:
        """Every state of the chains, from their start. Only plain moves cross a slide's end."""
        yield chains
        for number in range(MOVES):
            chains, _ = self.move(goal, chains, cut, step, None if number % 4 == 2 else slide)
            yield chains


class Survivors:
    """For each team, a count of the states that reach a cut, and a reservoir sample of them."""

    def __init__(self, climber: Climber, cut: float, room: int, teams: int = 1) -> None:
        self._climber, self._cut, self._room = climber, cut, room
        self._parts: list[Scored] = []
        self._tickets: Floats = np.empty(0)
        self._unticketed, self.counts = 0, np.zeros(teams, np.int64)

    def add(self, batch: Scored) -> None:
        if (rows := np.flatnonzero(batch.scores >= self._cut)).size:
            self._parts.append(part := batch.take(rows))
            self.counts += np.bincount(part.teams, minlength=self.counts.size)
            self._unticketed += rows.size
            if self._unticketed > 2 * self._room * self.counts.size:
                self.some()

    def some(self) -> Scored:
        """For each team in turn, as many as there is room for, in random order."""
        if self._unticketed:
            kept, fresh = (
                Scored.joined(self._parts),
                self._climber.noise(self._unticketed).uniforms(),
            )
            tickets = np.concatenate([self._tickets, fresh])
            # One key holds the team, the ticket and the row, as values sort far faster.
            keys = kept.teams << _TICKET_BITS | (tickets * 2**_TICKET_BITS).astype(np.int64)
            order = np.sort(keys << _ROW_BITS | np.arange(keys.size)) & (2**_ROW_BITS - 1)
            sizes = np.bincount(kept.teams)
            order = order[
                np.arange(order.size) - (sizes.cumsum() - sizes).repeat(sizes) < self._room
            ]
            self._parts, self._tickets, self._unticketed = [kept.take(order)], tickets[order], 0
        return self._parts[0]

    def starts(self) -> Scored:
        """Exactly as many as there is room for, in each team that has any: a few take turns."""
        sizes = np.minimum(self.counts[self.counts > 0], self._room)
        rows = (sizes.cumsum() - sizes)[:, None] + np.arange(self._room) % sizes[:, None]
        return self.some().take(rows.ravel())
