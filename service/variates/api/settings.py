"""The service's settings, read from `VARIATES_*` environment variables."""

import os
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from variates.core.errors import VariatesError
from variates.core.limits import Limits
from variates.reading.hints import unknown_name
from variates.reading.json_input import read_json

PREFIX = "VARIATES_"

_OF_THE_CLIENT = ("VARIATES_URL", "VARIATES_API_KEY")


def _split(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith("["):
        return read_json(value)
    entries = [entry.strip() for entry in value.split(",") if entry.strip()]
    if value.strip() and not entries:
        raise ValueError("has commas but no entries")
    return entries


_LIST = NoDecode, BeforeValidator(_split)
Seconds = Annotated[float, Field(gt=0, le=86_400)]
Origin = Annotated[str, Field(pattern=r"^(\*|https?://[^/\s]+)$")]


class SettingsError(VariatesError):
    """A variable with a bad value."""


class Settings(BaseSettings, Limits):
    """The limits on a request, and what only a server needs."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, frozen=True)

    max_body_bytes: int = Field(32 * 2**20, ge=1, description="bytes of request body")
    max_memory_bytes: int = Field(2**31, ge=2**25, description="bytes of memory")
    max_active: int = Field(32, ge=1, le=4096)
    threads: int | None = Field(None, ge=1, le=4096)
    cache_bytes: int = Field(2**28, ge=0)
    stall_seconds: Seconds = 30
    stuck_seconds: Seconds = 120
    drain_seconds: int = Field(20, ge=0, le=86_400)
    keep_alive_seconds: int = Field(75, ge=1, le=86_400)
    api_keys: Annotated[tuple[Annotated[SecretStr, Field(min_length=1)], ...], *_LIST] = ()
    cors_origins: Annotated[tuple[Origin, ...], *_LIST] = ()
    root_path: Annotated[str, BeforeValidator(lambda path: str(path).rstrip("/"))] = Field(
        "", pattern=r"^(/[\w.~-]+)*$"
    )
    log_requests: bool = True

    @classmethod
    def from_environment(cls) -> Self:
        try:
            return cls()
        except ValidationError as error:
            fault = error.errors(include_input=False)[0]  # the value may be a key
            raise SettingsError(f"{PREFIX}{str(fault['loc'][0]).upper()}: {fault['msg']}") from None


def unknown_variables() -> list[str]:
    """Only warnings, since Kubernetes sets such names for a service called variates."""
    known = [PREFIX + name.upper() for name in Settings.model_fields]
    names = (name for name in os.environ if name.upper().startswith(PREFIX))
    strange = (name for name in names if name.upper() not in (*known, *_OF_THE_CLIENT))
    return [unknown_name("setting", name, known) for name in sorted(strange)]
