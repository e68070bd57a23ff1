"""Users' tables, time series and units, and the error types."""
