"""Distributions of annual maxima, and their fitting."""

from perai.frequency.iwai import IwaiFit, fit_iwai

__all__ = ["IwaiFit", "fit_iwai"]
