"""From raw readings to values and quality flags, and the fit of A, B and C."""
