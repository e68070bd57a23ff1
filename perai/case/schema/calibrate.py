"""The [calibrate] table."""

from perai.case.schema.values import Table


class CalibrateTable(Table):
    pass
