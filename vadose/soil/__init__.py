"""Soil mechanics and soil physics as pure functions."""
