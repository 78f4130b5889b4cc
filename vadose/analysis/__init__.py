"""Seasons, profiles, field against lab, figures and the report."""
