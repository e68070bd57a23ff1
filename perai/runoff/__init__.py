"""From rain on a catchment to flow at its outlet."""
