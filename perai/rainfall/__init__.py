"""Design storms, the statistics of rain, and synthetic rain."""
