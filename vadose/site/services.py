"""Settings of the service and of the servers that it talks to."""

from pydantic import Field

from vadose.site.base import Duration, Section


class InfluxSettings(Section):
    url: str
    bucket: str = "vadose"


class DashboardSettings(Section):
    host: str = "127.0.0.1"
    port: int = Field(8765, ge=0, le=65535)
    password_env: str | None = None
    password_file: str | None = None


class JobSettings(Section):
    every: Duration = 3600.0
