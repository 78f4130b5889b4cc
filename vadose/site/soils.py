"""Settings of the soil layers and of the analyses that use them."""

from collections.abc import Iterable
from typing import Self

from pydantic import Field, model_validator

from vadose.site.base import Duration, Name, Section, Text


class SoilSettings(Section):
    name: Name
    top_m: float = Field(ge=0)
    bottom_m: float
    station: Name | None = None  # left out: every station
    swcc: str | None = None
    sample: Text | None = None  # which one, where the lab files hold several; default: the soil's name
    model: str = "fx"
    dry_density_g_cm3: float | None = Field(None, gt=0.02, lt=3)
    specific_gravity: float | None = Field(None, gt=1, lt=6)
    shrinkage: str | None = None

    @model_validator(mode="after")
    def _has_thickness(self) -> Self:
        if self.bottom_m <= self.top_m:
            raise ValueError("bottom_m must be deeper than top_m")
        return self

    @property
    def files(self) -> list[str]:
        """The lab files, relative to the site's folder."""
        return [name for name in (self.swcc, self.shrinkage) if name]


def soil_at(soils: Iterable[SoilSettings], station: str, depth_m: float) -> SoilSettings | None:
    """A station's own soil goes before a general one, and a boundary belongs to the layer below it."""
    held = [s for s in soils if s.station in (None, station) and s.top_m <= depth_m <= s.bottom_m]
    return max(held, key=lambda soil: (soil.station is not None, soil.top_m), default=None)


class CompareSettings(Section):
    """How far apart a suction and a water content may be taken, and still make a pair."""

    time_tolerance: Duration = 3 * 3600.0
    depth_tolerance_m: float = Field(0.05, ge=0, le=1)
