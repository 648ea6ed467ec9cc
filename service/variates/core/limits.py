"""How large a request may be."""

from pydantic import BaseModel, ConfigDict, Field

from variates.core.errors import LimitError


class Limits(BaseModel):
    """Ceilings on one request. Each description reads after a figure, in a refusal."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    max_depth: int = Field(8, ge=1, le=32, description="levels of nested specs")
    max_specs: int = Field(1_000, ge=1, description="nested specs")
    max_expression: int = Field(2_000, ge=256, le=20_000, description="characters of expression")
    max_numbers: int = Field(10**9, ge=1, description="numbers in one response")
    max_points: int = Field(10**7, ge=1, le=2**30, description="points in one path or vector")
    max_draws: int = Field(10**11, ge=1, description="expected draws for one request")
    max_quantile_values: int = Field(10**7, ge=1, description="values kept for quantiles")
    max_estimates: int = Field(10**5, ge=1, description="estimates in one response")
    max_cells: int = Field(10**7, ge=1, description="cells of data to fit")
    max_dimension: int = Field(1_000, ge=1, description="dimensions")
    max_dense_points: int = Field(4_097, ge=1, description="points of a dense Gaussian process")

    def enforce(self, name: str, figure: float, remedy: str, *path: str | int) -> None:
        """Refuse a request whose `figure` is over the limit called `name`."""
        limit = getattr(self, name)
        if not figure <= limit:
            shown = f"{figure:,.0f}" if figure < 1e15 else f"{figure:.3g}"
            what = type(self).model_fields[name].description
            detail = f"{shown} {what} is over the limit of {limit:,} ({name})"
            raise LimitError(f"{detail}; {remedy}", *path)


DEFAULT_LIMITS = Limits()
