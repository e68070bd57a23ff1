"""The case file: its schema, loading, overrides and checks."""
