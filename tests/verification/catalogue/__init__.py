from tests.verification.catalogue import analytic, rivers, shallow_water  # noqa: F401
from tests.verification.catalogue.entry import CATALOGUE

__all__ = ["CATALOGUE"]
