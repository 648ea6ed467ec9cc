"""What a stored pickle holds for a density, a rate or a covariance."""

from typing import Self


class Formula(str):
    """The text of an expression."""

    def __new__(cls, text: str, *_variables: str) -> Self:
        return super().__new__(cls, text)
