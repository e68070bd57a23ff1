"""Design storms."""
