"""Soil-water characteristic curves: the models, their fit, and what is read off them."""
