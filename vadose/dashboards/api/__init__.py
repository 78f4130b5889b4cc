"""The JSON API. Each part is a module with a blueprint, served under /api/v1."""

from vadose.dashboards.api import now

PARTS = (now.routes,)
