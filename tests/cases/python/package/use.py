import units
from pkg import _core
from pkg._core.geo.flat import shapes

side = _core.geo.Side(meters=2, is_outer=False)
perimeter: units.Length = shapes.perimeter_of(one_side=side, side_count=3)
assert (perimeter.meters, isinstance(side, units.Length), getattr(_core, "by_hand")) == (6, True, 7)  # noqa: B009
