"""Other programs' models, to and from a case."""

__all__: list[str] = []
