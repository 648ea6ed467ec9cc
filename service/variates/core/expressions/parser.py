"""What a stored pickle holds for each step of a formula."""


class Step:
    """Never read, as the formula's text is parsed again."""

    def __init__(self, *_fields: object) -> None:
        pass
