"""Counting work, where a test would otherwise have to time it."""


def calls_of(monkeypatch, owner, name):
    """A list that gains the arguments of each call of a function or method."""
    calls, original = [], getattr(owner, name)

    def noted(*arguments, **keywords):
        calls.append(arguments)
        return original(*arguments, **keywords)

    monkeypatch.setattr(owner, name, noted)
    return calls
