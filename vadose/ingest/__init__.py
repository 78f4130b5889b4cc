"""The one way from a driver into the store."""
