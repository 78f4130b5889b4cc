"""The JSON API. Each part is a module with a blueprint, served under /api/v1."""

from vadose.dashboards.api import fieldwork, history, now, profiles, results

PARTS = (
    now.routes,
    history.routes,
    profiles.routes,
    results.routes,
    fieldwork.routes,
)
