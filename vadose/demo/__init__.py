"""Simulated instruments and the example site."""
