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
    # For `vadose ground`. A number goes before the lab sheet that could also give it.
    cohesion_kpa: float | None = Field(None, ge=0, le=1e4)
    friction_deg: float | None = Field(None, ge=0, le=65)
    triaxial: str | None = None
    phi_b_deg: float | None = Field(None, ge=0, le=65)
    unsaturated_triaxial: str | None = None
    kappa: float | None = Field(None, ge=0.1, le=10)
    suction_limit_kpa: float | None = Field(None, ge=0)
    unit_weight_kn_m3: float | None = Field(None, ge=5, le=35)
    bulk_density_g_cm3: float | None = Field(None, ge=0.5, le=3.5)
    phase: str | None = None
    void_ratio_points: tuple[tuple[float, float], ...] = ()  # suction in kPa, void ratio
    void_ratio_curve: str | None = None
    vertical_share: float | None = Field(None, ge=0, le=1)
    active_depth_m: float | None = Field(None, gt=0, le=30)

    @model_validator(mode="after")
    def _has_thickness(self) -> Self:
        if self.bottom_m <= self.top_m:
            raise ValueError("bottom_m must be deeper than top_m")
        return self

    @property
    def files(self) -> list[str]:
        """The lab files, relative to the site's folder."""
        sheets = self.triaxial, self.unsaturated_triaxial, self.phase, self.void_ratio_curve
        return [name for name in dict.fromkeys((self.swcc, self.shrinkage, *sheets)) if name]


def soil_at(soils: Iterable[SoilSettings], station: str, depth_m: float) -> SoilSettings | None:
    """A station's own soil goes before a general one, and a boundary belongs to the layer below it."""
    held = [s for s in soils if s.station in (None, station) and s.top_m <= depth_m <= s.bottom_m]
    return max(held, key=lambda soil: (soil.station is not None, soil.top_m), default=None)


class CompareSettings(Section):
    """How far apart a suction and a water content may be taken, and still make a pair."""

    time_tolerance: Duration = 3 * 3600.0
    depth_tolerance_m: float = Field(0.05, ge=0, le=1)
