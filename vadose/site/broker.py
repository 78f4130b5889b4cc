"""How to reach an MQTT broker, whether to listen or to publish."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from vadose.site.base import Section, Text


class BrokerSettings(Section):
    host: str = "127.0.0.1"
    port: int = Field(1883, ge=1, le=65535)
    username: Text | None = None
    password_env: str | None = None
    password_file: str | None = None
    tls: bool = False
    ca_file: str | None = None  # left out: the system's authorities
    cert_file: str | None = None
    key_file: str | None = None
    client_id: Text | None = None

    @model_validator(mode="before")
    @classmethod
    def _port_and_tls_imply_each_other(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        tls = data.get("tls", data.get("port") == 8883 or "ca_file" in data or "cert_file" in data)
        return {"tls": tls, "port": 8883 if tls is True else 1883} | data

    @field_validator("host")
    @classmethod
    def _bare_host(cls, host: str) -> str:
        labels = host.removesuffix(".").split(".")
        if set(host) & set("/@ ") or host.count(":") == 1 or not all(0 < len(x) < 64 for x in labels):
            raise ValueError('give only the name, such as "broker.local"; port and tls are keys of their own')
        return host

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if (self.password_env or self.password_file) and not self.username:
            raise ValueError("a password needs a username")
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs cert_file")
        if (self.ca_file or self.cert_file) and not self.tls:
            raise ValueError("ca_file and cert_file need tls = true")
        return self
