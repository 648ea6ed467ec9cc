"""One search: subset simulation on fixed levels, with a fixed number of states in each.

The chance of a level is that of the one below, times the share of its states that reach the cut.
Chains start from a fair choice of those, and every state of a chain counts, so the product is
unbiased (a waste-free sequential Monte Carlo sampler).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.numerics.maths import log
from variates.streams.chains import ChainStates
from variates.studies.rare.climbing import MOVES, Climber, Survivors
from variates.studies.rare.ladders import Ladder
from variates.studies.rare.scores import Scored

_SHARE_FOR_MEASURES = 0.04
_NEAR_THE_LAST_UNIFORM = 7.7  # a tail of 60 uniforms


class Design(NamedTuple):
    """How one search of a goal spends its evaluations."""

    ladder: Ladder
    plain: int
    chains: tuple[int, ...]
    """How many there are in each level."""
    measured: int
    """The most states of the event at which the measures are taken."""

    @classmethod
    def within(cls, ladder: Ladder, effort: float, measures: bool) -> "Design":
        """It uses no more than `effort`, unless that is less than one chain a level."""
        share = _SHARE_FOR_MEASURES if ladder.rungs else ladder.last_share * 1.2 + 0.002
        measured = max(1, int(effort * share / (1 + share))) if measures else 0
        weights, left = ladder.weights(), effort - measured - MOVES * len(ladder.rungs) - 1
        unit = max(0.0, left) / math.fsum(weights)
        chains = tuple(1 + int(unit * weight / MOVES) for weight in weights[1:])
        return cls(ladder, max(1, int(effort) - measured - MOVES * sum(chains)), chains, measured)

    @property
    def evaluations(self) -> int:
        return self.plain + MOVES * sum(self.chains) + self.measured


class Candidates(NamedTuple):
    """States of the event that may serve as examples. The least keys are a weighted sample."""

    states: ChainStates
    keys: Floats

    @staticmethod
    def best_of(parts: Sequence["Candidates"], count: int) -> "Candidates":
        keys = np.concatenate([part.keys for part in parts])
        order = keys.argsort(kind="stable")[:count]
        return Candidates(ChainStates.joined([p.states for p in parts]).take(order), keys[order])


class Found(NamedTuple):
    """What some searches found of one goal. Each array has a row of unbiased estimates for each."""

    curve: Matrix
    """The chance of reaching each of the cuts that were asked for. The last is the event's."""
    levels: Matrix
    """The chance of each level of its own ladder."""
    sums: Cube
    """For each measure, its integral over the event, and that of its not being null."""
    at_the_edge: float
    """The part of their chances that rests on the very last uniforms of a tail."""
    hits: int
    candidates: Candidates | None


def _weights(hits: Scored, masses: Floats) -> Floats:
    """The part of the event's chance that each stands for."""
    return np.asarray(hits.shares * masses[hits.teams] / np.bincount(hits.teams)[hits.teams])


def _sums(climber: Climber, hits: Scored, masses: Floats, most: int) -> Cube:
    """For each team, from the first `most` of its hits, which share its mass."""
    scorer, teams = climber.scorer, masses.size
    if not scorer.given:
        return np.zeros((teams, 0, 2))
    ranks = np.arange(hits.teams.size) - hits.teams.searchsorted(hits.teams)
    hits = hits.take(np.flatnonzero(ranks < most))
    size, weights = hits.teams.size, _weights(hits, masses)
    stream, sums = climber.stream(size, hits.states, 0.0), []
    for (row,) in scorer.values(scorer.given, stream, size, climber.notes).values():
        terms = (np.where(np.isnan(row), 0.0, each) for each in (row * weights, weights))
        sums.append([np.bincount(hits.teams, each, teams) for each in terms])
    return np.transpose(sums, (2, 0, 1))


def _candidates(climber: Climber, hits: Scored, weights: Floats, count: int) -> Candidates:
    """A chain that stayed where it was gives one state, with the weight of all its copies."""
    rows = np.arange(weights.size)
    if hits.states.normals.size:
        _, rows, copies = np.unique(hits.states.normals[:, 0], True, True)
        weights = np.asarray(np.bincount(copies, weights), float)
    keys = -log(climber.noise(rows.size).uniforms()) / weights
    return Candidates.best_of([Candidates(hits.states.take(rows), keys)], count)


def search(climber: Climber, design: Design, teams: int, cuts: Floats, examples: int) -> Found:
    """Several independent ones, in step. `cuts` rise, and end with infinity, which is the event."""
    (goal, rungs, *_), given, bins = design.ladder, climber.scorer.given, cuts.size + 1
    masses, levels = np.zeros((teams, bins)), np.zeros((teams, len(rungs)))
    batches, each = climber.plain(goal, design.plain, teams), np.full(teams, 1 / design.plain)
    is_own_curve = cuts.size == 1 or len(climber.scorer.branches) == 1
    for level, cut in enumerate([*(rung.cut for rung in rungs), math.inf]):
        last = level == len(rungs)
        room = max(design.measured, 4 * examples, 64) if last else design.chains[level]
        survivors = Survivors(climber, cut, room, teams)
        for batch in batches:
            survivors.add(batch)
            if last or not is_own_curve:  # what reaches the next level is counted there
                shares = batch.shares if last else batch.shares * (batch.scores < cut)
                places = batch.teams * bins + cuts.searchsorted(batch.scores, "right")
                masses += each[:, None] * np.bincount(places, shares, masses.size).reshape(
                    teams, bins
                )
        if last or not survivors.counts.any():
            break
        levels[:, level] = each * survivors.counts
        batches = climber.walk(goal, survivors.starts(), cut, rungs[level].step, rungs[level].slide)
        each = levels[:, level] / (room * (MOVES + 1))
    curve = np.cumsum(masses[:, :0:-1], axis=1)[:, ::-1]
    if is_own_curve and rungs:
        curve[:, :-1] = levels[:, np.searchsorted([rung.cut for rung in rungs], cuts[:-1])]
    if not (count := int(survivors.counts.sum())):
        return Found(
            curve, levels, np.zeros((teams, len(given.measures) if given else 0, 2)), 0, 0, None
        )
    hits, chances = survivors.some(), each * survivors.counts
    weights = _weights(hits, chances)
    edge = (np.abs(hits.states.normals) > _NEAR_THE_LAST_UNIFORM).any(axis=1)
    candidates = _candidates(climber, hits, weights, examples) if examples else None
    sums = _sums(climber, hits, chances, design.measured)
    return Found(curve, levels, sums, math.fsum(weights[edge]), count, candidates)
