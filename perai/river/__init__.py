"""Unsteady flow in networks of rivers, lakes and structures."""
