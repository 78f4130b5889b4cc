"""Settings of the soil layers and of the analyses that use them."""

from typing import Self

from pydantic import Field, model_validator

from vadose.site.base import Name, Section


class SoilSettings(Section):
    name: Name
    top_m: float = Field(ge=0)
    bottom_m: float
    station: Name | None = None
    swcc: str | None = None

    @model_validator(mode="after")
    def _has_thickness(self) -> Self:
        if self.bottom_m <= self.top_m:
            raise ValueError("bottom_m must be deeper than top_m")
        return self
