"""A case as a SWMM 5 .inp file."""
