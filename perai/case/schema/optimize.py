"""The [optimize] table."""

from perai.case.schema.values import Table


class OptimizeTable(Table):
    pass
