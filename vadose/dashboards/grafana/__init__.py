"""Dashboards for Grafana, in InfluxQL, and the files that provision them."""
