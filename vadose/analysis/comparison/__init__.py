"""Field pairs of suction and water content, set against lab curves."""
