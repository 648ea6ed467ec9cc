"""The one step that every location and scale shares."""

from variates.jit.elementwise import elementwise


@elementwise
def placed(z: float, location: float, scale: float) -> float:
    return location + scale * z
