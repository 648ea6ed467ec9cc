"""Text that matches a regular expression."""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from variates.core.arrays import BLOCK_SIZE, Buffer, Floats, IntMatrix, Matrix
from variates.core.domain import Domain, texts_of
from variates.core.errors import SpecError, errors_under
from variates.core.memo import memoized
from variates.distributions.base import Distribution, Nature
from variates.distributions.sampler import Sampler
from variates.distributions.tabular.base import LONGEST_TEXT
from variates.distributions.tabular.regex import Characters, Node, Ranges, Repeated, parse_regex
from variates.jit.compiler import kernel
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_MOST_STEPS, _MOST_CHOICES = 50_000, 2048
_END = -1


class _Size(NamedTuple):
    """The most that a text can take of each, and the steps that a pattern is written out in."""

    characters: int = 0
    encoded: int = 0
    choices: int = 0
    steps: int = 0


def _count(ranges: Ranges) -> int:
    return sum(last - first + 1 for first, last in ranges)


def _size_of(node: Node) -> _Size:
    if isinstance(node, Characters):
        return _Size(
            1, len(chr(node.ranges[-1][1]).encode()), int(_count(node.ranges) > 1), len(node.ranges)
        )
    if isinstance(node, Repeated):
        size, spare = (
            _Size(*(node.most * each for each in _size_of(node.node))),
            node.most - node.least,
        )
        return size._replace(choices=size.choices + bool(spare), steps=size.steps + node.most + 1)
    options = [_Size(*map(sum, zip(*map(_size_of, each), strict=True))) for each in node.options]
    size = _Size(*map(max, zip(*options, strict=True)))
    steps = sum(each.steps + 1 for each in options)
    return size._replace(choices=size.choices + (len(options) > 1), steps=steps)


class _Machine:
    """A pattern with its counts written out. Each step chooses evenly, among characters or steps.

    A step has its number of choices, its first row in `spans`, and the next step, or itself if it
    chooses that. A span is a run of choices: the first of them, and how many.
    """

    def __init__(self, node: Node) -> None:
        self._steps, self._spans = list[tuple[int, int, int]](), list[tuple[int, int]]()
        self._classes: dict[Ranges, int] = {}
        self.start = self._add(node, _END)
        self.steps = np.array(self._steps, np.int64).reshape(-1, 3)
        self.spans = np.array(self._spans, np.int64).reshape(-1, 2)

    def _branch(self, targets: list[int]) -> int:
        if len(targets) == 1:
            return targets[0]
        self._steps.append((len(targets), len(self._spans), len(self._steps)))
        self._spans += [(target, 1) for target in targets]
        return len(self._steps) - 1

    def _add(self, node: Node, following: int) -> int:
        """Its first step. They are written from the last, as each names the one after it."""
        if isinstance(node, Characters):
            if node.ranges not in self._classes:
                self._classes[node.ranges] = len(self._spans)
                self._spans += [(first, last - first + 1) for first, last in node.ranges]
            self._steps.append((_count(node.ranges), self._classes[node.ranges], following))
            return len(self._steps) - 1
        if isinstance(node, Repeated):
            starts = [following]
            for _ in range(node.most):
                starts.append(self._add(node.node, starts[-1]))
            return self._branch(starts[node.least :])
        starts = []
        for option in node.options:
            starts.append(following)
            for each in reversed(option):
                starts[-1] = self._add(each, starts[-1])
        return self._branch(starts)


@kernel
def _write(
    steps: IntMatrix, spans: IntMatrix, start: int, u: Matrix, size: int, out: Buffer
) -> None:
    for row in range(len(u)):
        step, used, at = start, 0, row * size
        while step != _END:
            choices, span, following = steps[step, 0], steps[step, 1], steps[step, 2]
            choice = int(u[row, used] * choices) if choices > 1 else 0
            used += choices > 1
            while choice >= spans[span, 1]:
                choice, span = choice - spans[span, 1], span + 1
            code = spans[span, 0] + choice
            if following == step:
                step = code
                continue
            more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000)  # further bytes of UTF-8
            out[at] = (0xFF80 >> more & 0xFF if more else 0) | code >> 6 * more
            for k in range(more):
                out[at + more - k] = 0x80 | code >> 6 * k & 0x3F
            step, at = following, at + more + 1


class Pattern(Distribution):
    """Text of up to 256 characters that matches a regular expression.

    Each choice is even: among a class's characters, a group's options or a count's values. It reads
    literals, escaped punctuation, classes with ranges, \\d, \\w, groups, |, ?, {m} and {m,n}.
    """

    type: Literal["pattern"] = "pattern"
    regex: Annotated[str, Field(min_length=1, max_length=20_000)]
    """The pattern. ^ and $ at its ends are ignored."""

    opaque = True
    listing = Listing(LawGroup.TEST_DATA)
    examples = [
        Example("Product codes", {"regex": "[A-Z]{3}-\\d{4}"}),
        Example("Addresses", {"regex": "[a-z]{4,8}@example\\.(com|org)"}),
    ]

    @memoized
    def _parsed(self) -> tuple[Node, _Size]:
        return (node := parse_regex(self.regex)), _size_of(node)

    def check(self) -> None:
        with errors_under("regex"):
            size = self._parsed[1]
            if size.characters > LONGEST_TEXT:
                detail = (
                    f"could give {size.characters:,} characters, over the limit of {LONGEST_TEXT}"
                )
                raise SpecError(f"{detail}; lower its counts")
            if size.steps > _MOST_STEPS or size.choices > _MOST_CHOICES:
                raise SpecError("has too many options once its counts are written out; simplify it")

    @memoized
    def domain(self) -> Domain:
        return texts_of(self._parsed[1].encoded)

    @property
    def most_characters(self) -> int:
        return self._parsed[1].characters

    @property
    def nature(self) -> Nature:
        return "discrete"

    @prepared_method("choices")
    def _by_choices(self, preparation: Preparation) -> Sampler:
        """Each choice in turn takes the next uniform."""
        node, size = self._parsed
        preparation.charge(300 * size.steps, "regex")
        machine, width = _Machine(node), max(1, size.choices)
        rows = max(1, 2 * BLOCK_SIZE // width)

        def fill(source: Source, out: Floats) -> None:
            out[:] = 0.0
            for first in range(0, source.size, rows):
                part = out[first : first + rows]
                own = source if rows >= source.size else source.take(first + np.arange(len(part)))
                text = part.view(np.uint8)
                _write(
                    machine.steps,
                    machine.spans,
                    machine.start,
                    own.uniform_rows(width),
                    text.shape[1],
                    text.reshape(-1),
                )

        return Sampler(fill, 2 * width + 2 * size.characters + size.steps / 50, self.domain, False)
