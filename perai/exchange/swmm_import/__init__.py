"""SWMM 5 models, read from an .inp file."""
