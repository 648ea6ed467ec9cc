import numpy as np
import pytest

from variates import LimitError
from variates.streams.rejection import fill_by_rejection
from variates.streams.source import Source
from variates.streams.stream import CounterStream

SOURCE = Source.of_items(CounterStream("1"), 3, 500)


def keep_small(source, out):
    source.fill(out)
    out[out > 0.05] = np.nan


@pytest.mark.parametrize("trials", [10, 20, 5000])
def test_a_draw_is_the_first_accepted_attempt_whatever_the_batches(trials):
    out = np.empty(SOURCE.size)
    fill_by_rejection(SOURCE, out, keep_small, trials)
    attempts = SOURCE.children(0, 600).uniforms().reshape(-1, 600)
    assert (out == attempts[np.arange(SOURCE.size), (attempts <= 0.05).argmax(axis=1)]).all()


def test_a_loop_that_accepts_nothing_is_stopped():
    with pytest.raises(LimitError, match="accepted nothing"):
        fill_by_rejection(SOURCE, np.empty(SOURCE.size), lambda _, out: out.fill(np.nan), 2)
