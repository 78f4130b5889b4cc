"""The report's section on strength and heave."""

from vadose.analysis.figures.ground import ground_figure
from vadose.analysis.ground import remarks
from vadose.analysis.ground.results import SiteGround
from vadose.analysis.ground.station import StationGround, StrengthRow
from vadose.analysis.profiles import Selection
from vadose.analysis.report.blocks import Block, Notes, Picture, Section, Table, Text, fixed
from vadose.analysis.study import Study
from vadose.tables.sheet import Cell

_TITLE = "Strength and movement of the ground"
_METHOD = (
    "Strength is that on a level plane under the ground's own weight σ: τ = c′ + σ·tan φ′ + ψ·tan φb, for each "
    "day's suction ψ. Where φb was not measured, Vanapalli's estimate from the retention curve takes its place. "
    "Heave is the sum over slices of f·H·(e − e₀)/(1 + e₀), where e is the void ratio at the day's suction, e₀ that "
    "of the first day, and f the share of the volume change that is vertical. It is calculated, not surveyed, "
    "and is for open ground with no load on it."
)
_STRENGTH_COLUMNS = (
    *("Season", "Depth (m)", "Suction is", "Suction (kPa)", "Net stress (kPa)", "At zero suction (kPa)"),
    *("Mean strength (kPa)", "5\u00a0%", "95\u00a0%", "Mean heave (mm)"),
)
_DEPTH_COLUMNS = (
    *("Depths (m)", "Soil", "Suction is", "Sensor (m)", "Days measured", "Days estimated"),
    *("Days of gap", "Days cavitated", "Range (mm)"),
)


def ground_section(study: Study) -> Section:
    ground = SiteGround(study)
    stations = [each for each in ground.stations if each.has_results]
    if not stations:
        lacking: list[Block] = [Text("The site's settings do not give these yet."), Notes(ground.wants)]
        return Section(_TITLE, lacking if ground.wants else [])
    soils = [(row.soil, row.parameter, fixed(row.value, 2), row.source) for row in ground.soils().rows]
    return Section(
        _TITLE,
        [
            Text(_METHOD),
            Table("The soil parameters used.", ("Soil", "Parameter", "Value", "From"), soils),
            *(block for each in stations for block in _station(study, each)),
            Notes(ground.wants),
        ],
    )


def _station(study: Study, ground: StationGround) -> list[Block]:
    station, blocks = ground.station, list[Block]()
    rows = ground.strength(study.seasons, Selection(pooled=True, first=study.first, last=study.last))
    if any(row.strength_kpa is not None for row in rows):
        figure = ground_figure(rows, (), study.seasons, study.simulated)
        blocks.append(Picture(f"Shear strength at {station} in each season, all years together.", figure))
    if headline := remarks.headline(ground):
        figure = ground_figure((), ground.heave, study.seasons, study.simulated)
        blocks += [Picture(f"Heave and shrinkage of the surface at {station}.", figure), Text(headline)]
    depths: list[tuple[Cell, ...]] = [
        (f"{row.top_m:g} to {row.bottom_m:g}", *row[3:-1], fixed(row.range_mm)) for row in ground.depths()
    ]
    caption = f"Strength and movement at {station}, all years together."
    caption += " ≥ marks a lower bound: the tensiometer had cavitated." * any(row.lower_bound for row in rows)
    return [
        *blocks,
        Notes(remarks.notes(ground)),
        Table(caption, _STRENGTH_COLUMNS, [_strength(row) for row in rows]),
        Table(f"The slices of ground at {station}, and how far each moved.", _DEPTH_COLUMNS, depths),
    ]


def _strength(row: StrengthRow) -> tuple[Cell, ...]:
    def bounded(kpa: float | None) -> str:
        return "" if kpa is None else "≥ " * row.lower_bound + fixed(kpa)

    return (
        *(row.season, row.depth_m, row.source, bounded(row.suction_kpa)),
        *(fixed(row.net_stress_kpa), fixed(row.saturated_kpa), bounded(row.strength_kpa)),
        *(fixed(row.p05_kpa), bounded(row.p95_kpa), fixed(row.heave_mm)),
    )
