"""The web dashboard and the Grafana dashboards."""
