"""The [compare] table."""

from perai.case.schema.values import Table


class CompareTable(Table):
    pass
