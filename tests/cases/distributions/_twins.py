from tests.harness import Case, spec

SLOW = 20_000


def by_both(law, twin, count=SLOW):
    """By the default method, and by numerical inversion."""
    return Case(law, twin, count=300_000), Case({**law, "method": "inversion"}, twin, count=count)


def twin(name, law, **parameters):
    return Case(spec(name, **parameters), law, count=300_000)
