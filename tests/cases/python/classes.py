import copy

import classes
from checks import raises
from classes import Access, Child, Digits, Meters, Version

assert (classes.LIMIT, classes.GREETING, classes.Unnamed) == (12, "hello", 3)
assert classes.bitsOf(Access.Read | Access.write, classes.Gift | classes.Fast) == 33
assert Access.Write == Access.write and not Access.Read & Access.write

version = Version(1, minor=2, grid=[[1, 2], [3, 4]])
assert version < Version(2) and version == copy.deepcopy(version) and len({version, copy.copy(version)}) == 1
assert (repr(version), version.tag, version.grid[1][0]) == ("1.2", "rc", 3)
raises(ValueError, "fewer than 4", setattr, version, "tag", "beta")
raises(ValueError, "2 items", setattr, version, "grid", [[9, 9], [9]])
assert version.grid[0][0] == 1

length = same = Meters(1)
length += 2
assert (float(2 * length), length is same) == (6, True)

digits = Digits([4, 2])
digits[-1] = 3
assert (list(digits), len(digits), digits[0], bool(digits), bool(Digits([1]))) == ([4, 3], 2, 4, True, False)
raises(IndexError, "range", digits.__getitem__, 2)
assert digits.name().upper() == "DIGITS"

child = Child(3)
classes.Base.made = 4
assert (child.add(4), child.add("x"), child.start, getattr(child, "value"), Child.made) == (7, -1, 3, 3, 4)  # noqa: B009
assert [name for name in dir(classes.Base) if name[0] != "_"] == ["add", "made", "start"]
assert classes.Writer.id(classes.Pipe()) == 2


class Owl(classes.Animal):
    def name(self) -> str:
        return "owl".upper()

    def sound(self, times: int) -> str:
        return "hoo" * times


assert (Owl().speak(), classes.Animal.__doc__) == ("OWLhoohoo", 'Makes a "sound".')
raises(RuntimeError, "is not overridden", classes.Animal().speak)

assert sum(classes.Word(whole=0x0101).parts) == 2 and classes.Fixed(1, 2.5).id == 1
assert classes.Coords_3().z() == 0 and not hasattr(classes.Flat(), "z")
assert classes.second_Item(id=1).id == 1 and classes.usage_(classes.usage()) == 1
assert classes.Late().shadowed == 1
