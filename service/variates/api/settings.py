"""The service's settings, read from `VARIATES_*` environment variables."""

from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict

from variates.core.limits import Limits


class Settings(BaseSettings, Limits):
    """The limits on a request, and those that only a server needs."""

    model_config = SettingsConfigDict(env_prefix="VARIATES_", frozen=True)

    max_body_bytes: int = Field(32 * 2**20, ge=1, description="bytes of request body")
