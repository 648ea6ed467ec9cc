"""The grammar of a `text`'s template, which never goes to Python's `format`."""

from typing import NamedTuple

from variates.core.errors import quote
from variates.expressions.tokens import fault_at, is_name

PARTS_OF_A_MOMENT = {
    "Y": (0, 4),
    "m": (5, 7),
    "d": (8, 10),
    "H": (11, 13),
    "M": (14, 16),
    "S": (17, 19),
}
"""Where each stands in its ISO text."""
_MOST_DECIMALS = 15
_FORMS = "the forms are {name}, {n:06}, {price:.2f} and {day:%Y-%m-%d}"


class Slot(NamedTuple):
    """A place for a variable's value."""

    name: str
    position: int
    width: int = 0
    """The least length of a number, which zeros make up."""
    decimals: int | None = None
    is_number: bool = False
    part: str = ""
    """A letter of `PARTS_OF_A_MOMENT`."""


def _parts_of_a_moment(slot: Slot, form: str) -> list[str | Slot]:
    pieces: list[str | Slot] = []
    characters = iter(form)
    for character in characters:
        if character != "%" or (letter := next(characters, "")) == "%":
            pieces.append(character)
        elif letter in PARTS_OF_A_MOMENT:
            pieces.append(slot._replace(part=letter))
        else:
            detail = f"{quote('%' + letter)} is not read; use %Y, %m, %d, %H, %M or %S"
            raise fault_at(slot.position, detail)
    return pieces


def _is_count(digits: str) -> bool:
    return digits.isascii() and digits.isdigit() and len(digits) <= 4


def _number(slot: Slot, form: str) -> Slot:
    width, point, decimals = form.partition(".")
    width = width if point else width.removesuffix("d")
    is_padded = not width or (_is_count(width) and width[0] == "0")
    if not is_padded or (point and not (decimals.endswith("f") and _is_count(decimals[:-1]))):
        raise fault_at(slot.position, f"{quote(form)} is no form that is read; {_FORMS}")
    if point and int(decimals[:-1]) > _MOST_DECIMALS:
        raise fault_at(slot.position, f"a number has at most {_MOST_DECIMALS} decimals; use fewer")
    return slot._replace(
        width=int(width or 0), decimals=int(decimals[:-1]) if point else None, is_number=True
    )


def _field(text: str, position: int) -> list[str | Slot]:
    name, _, form = text.partition(":")
    if not all(map(is_name, (name := name.strip()).split("."))):
        detail = (
            f"{quote(name)} is not the name of a variable; compute it in one, or write {{{{ for {{"
        )
        raise fault_at(position, detail)
    slot = Slot(name, position)
    return (
        _parts_of_a_moment(slot, form) if "%" in form else [_number(slot, form) if form else slot]
    )


def _end_of_field(text: str, start: int) -> int:
    end = text.find("}", start)
    return -1 if "{" in text[start + 1 : end] else end


def parse_template(text: str) -> list[str | Slot]:
    """Its literal texts and its slots, in order."""
    pieces: list[str | Slot] = []
    at = 0
    while at < len(text):
        found: list[str | Slot] = [character := text[at]]
        if text.startswith(("{{", "}}"), at):
            at += 1
        elif character == "}" or (character == "{" and (end := _end_of_field(text, at)) < 0):
            raise fault_at(at + 1, f"this {character} has no partner; for the sign, write it twice")
        elif character == "{":
            found, at = _field(text[at + 1 : end], at + 1), end
        for piece in found:
            if isinstance(piece, str) and (piece == "\0" or "\ud800" <= piece <= "\udfff"):
                raise fault_at(at + 1, f"U+{ord(piece):04X} is not a character of text; remove it")
            if isinstance(piece, str) and pieces and isinstance(pieces[-1], str):
                pieces[-1] += piece
            else:
                pieces.append(piece)
        at += 1
    return pieces
