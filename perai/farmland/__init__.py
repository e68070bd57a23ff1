"""The land behind the barrage: evapotranspiration, drainage, soil water and seasons."""
