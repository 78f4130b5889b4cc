"""Settings, and the plain types that every part shares."""
