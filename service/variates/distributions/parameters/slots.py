"""What a spec may ask of the laws that fill its slots."""

from variates.core.errors import Path, SpecError
from variates.distributions.base import Distribution
from variates.specs.preparation import Preparation

INVERSIONS = ("inversion", "fast_inversion")


def require_numbers(law: Distribution, *path: str | int) -> None:
    if law.domain.kind == "label":
        raise SpecError("draws text labels, but numbers are needed here; remove the quotes", *path)
    if law.domain.spelling:
        detail = "draws moments or texts, but numbers are needed here"
        raise SpecError(
            f"{detail}; draw a number of days, and add it to a date in a formula", *path
        )


def require_scalar(law: Distribution, *path: str | int) -> None:
    """A law of single numbers."""
    require_numbers(law, *path)
    if law.domain.nesting:
        raise SpecError("gives a list or a path, but a law of single numbers is needed", *path)
    if law.domain.width is not None:
        raise SpecError(f"{law.type} draws vectors, but a law of single numbers is needed", *path)


def require_cdf(law: Distribution, user: str, remedy: str, *path: str | int) -> None:
    """Refuse at the very part of `law` that has no cdf."""
    if (lacking := law.lacks_cdf()) is not None:
        part = next(part for where, part in law.walk() if where == lacking)
        detail = f"{user} needs a cdf and a quantile function, and this {part.type} has neither"
        raise SpecError(f"{detail}; {remedy}", *path, *lacking)


def first_lacking_cdf(holder: Distribution) -> Path | None:
    """`lacks_cdf`, for a law that has a cdf wherever its parts do."""
    for path, part in holder.parts():
        if isinstance(part, Distribution) and (lacking := part.lacks_cdf()) is not None:
            return (*path, *lacking)
    return None


def prepare_quantiles(law: Distribution, preparation: Preparation, *path: str | int) -> None:
    """For a law whose quantile function is used in place of its own sampler."""
    law.account_for_inverting(preparation, *path)
    warn_of_unused_methods(law, preparation, *path)


def warn_of_unused_methods(law: Distribution, preparation: Preparation, *path: str | int) -> None:
    for where, part in law.walk(path):
        if not (isinstance(part, Distribution) and "method" in part.model_fields_set):
            continue
        if part.method not in (part.choose_inverting_method(), *INVERSIONS, part.choose_method()):
            detail = f"{part.method} is not used, as this law is drawn by its quantile function"
            preparation.warn(detail, *where, "method")
