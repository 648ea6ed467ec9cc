"""Laws that the compiled loop can draw itself, as a formula in a standard variate.

That matters when a parameter depends on a state. Each gives the very bytes of the law's own
sampler, and NaN where a parameter is out of range.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from variates.core.arrays import Floats
from variates.core.domain import Domain
from variates.distributions import Distribution
from variates.distributions.continuous.positive.exponential import exponentials
from variates.distributions.sampling import ziggurat
from variates.distributions.sampling.standard_normal import normals
from variates.expressions.expression import fits_on_tape
from variates.expressions.tape import Tape
from variates.specs.varying import Varying
from variates.streams.source import Source


def place_of(parameter: Varying | float, tape: Tape, known: Mapping[str, int]) -> int:
    if isinstance(parameter, Varying):
        return tape.add(parameter.expression.steps, known)
    return tape.number(parameter)


class Inlined(NamedTuple):
    parameters: tuple[str, ...]
    standard: Callable[[Source], Floats]
    value: str
    """In the parameters and the standard variate, z."""
    valid: str

    def put_on_tape(self, law: Distribution, z: int, tape: Tape, known: Mapping[str, int]) -> int:
        places = {name: place_of(getattr(law, name), tape, known) for name in self.parameters}
        finite = (f" and abs({name}) < 1 / 0" for name in self.parameters)
        value, valid = (
            tape.formula(text, z=z, **places) for text in (self.value, self.valid + "".join(finite))
        )
        if valid != tape.number(1):
            value = tape.formula("where(valid, value, 0 / 0)", valid=valid, value=value)
        return value


_FORMS = {
    "normal": [Inlined(("mean", "sd"), normals, "mean + sd * z", "sd > 0")],
    "lognormal": [
        Inlined(("log_mean", "log_sd"), normals, "exp(log_mean + log_sd * z)", "log_sd > 0")
    ],
    "uniform": [
        Inlined(("low", "high"), Source.uniforms, "min(low + (high - low) * z, high)", "low < high")
    ],
    "exponential": [
        Inlined(("rate",), exponentials, "1 / rate * z", "rate > 0"),
        Inlined(("mean",), exponentials, "mean * z", "mean > 0"),
    ],
    "bernoulli": [Inlined(("p",), Source.uniforms, "1 - z < p", "0 <= p <= 1")],
}
_ZIGGURATS: Mapping[object, Callable[[Source], Floats]] = {
    normals: ziggurat.normals,
    exponentials: ziggurat.exponentials,
}


def law_fits(law: Distribution, scope: Mapping[str, Domain]) -> bool:
    """Whether its parameters can be computed on a tape."""
    return all(fits_on_tape(each.expression) for each in law.expressions.values())


def inlined(law: Distribution, scope: Mapping[str, Domain]) -> Inlined | None:
    fits = law.method in ("inversion", "ziggurat") and law_fits(law, scope)
    for form in _FORMS.get(law.type, []) if fits else []:
        if getattr(law, form.parameters[0]) is not None:
            is_inverted = law.method == "inversion"
            return form if is_inverted else form._replace(standard=_ZIGGURATS[form.standard])
    return None
