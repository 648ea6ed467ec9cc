"""Laws that the compiled loop can draw itself, as a formula in a standard variate.

That matters when a parameter depends on a state. Each gives the very bytes of the law's own
sampler, and NaN where a parameter is out of range.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from variates.core.arrays import Floats
from variates.core.domain import Domain
from variates.distributions import Distribution
from variates.distributions.continuous.exponential import exponentials
from variates.distributions.sampling.standard_normal import normals
from variates.processes.equations.tape import Tape, fits_on_tape
from variates.specs.varying import Varying
from variates.streams.source import Source


class Inlined(NamedTuple):
    parameters: tuple[str, ...]
    standard: Callable[[Source], Floats]
    value: str
    """In the parameters and the standard variate, z."""
    valid: str

    def put_on_tape(self, law: Distribution, z: int, tape: Tape, known: Mapping[str, int]) -> int:
        given = {name: getattr(law, name) for name in self.parameters}
        places = {
            name: tape.add(x.expression.steps, known) if isinstance(x, Varying) else tape.number(x)
            for name, x in given.items()
        }
        value, valid = (tape.formula(text, z=z, **places) for text in (self.value, self.valid))
        if tape.steps[valid].operation == "number":  # validation has seen to it
            return value
        return tape.formula("where(valid, value, 0 / 0)", valid=valid, value=value)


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


def inlined(law: Distribution, scope: Mapping[str, Domain]) -> Inlined | None:
    fits = all(fits_on_tape(each.expression, scope) for each in law.expressions.values())
    forms = _FORMS.get(law.type, []) if fits and law.method == "inversion" else []
    return next((form for form in forms if getattr(law, form.parameters[0]) is not None), None)
