import array
import datetime
import pathlib

import calls
from checks import raises

assert [calls.kind(True), calls.kind(1), calls.kind(1 << 40), calls.kind(0.1), calls.kind("a")] == [
    "bool", "int", "long long", "double", "text"
]  # fmt: skip
assert (calls.search(), calls.search(hints=calls.Hints(2)), calls.search(1, None, calls.Hints())) == (8, 2, 2)
assert calls.toMemory(isCompact=True) and calls.orElse() == "two\nlines"
assert (calls.Secretive().depthOf(), calls.Secretive().depthOf(2, calls.Hints())) == (5, 3)

assert calls.divide(7, 2) == (False, 3, 1) and calls.bump(1) == (2, "bumped")
assert (calls.negate(2), calls.describe(), hasattr(calls, "unknownLength")) == (-2, "12", False)

room = bytearray(3)
assert (calls.sum(array.array("i", [1, 2])), calls.fill(room), room[0]) == (3, 1, 7)
raises(TypeError, "another type", calls.sum, array.array("f", [1]))
raises(TypeError, "writable", calls.fill, b"abc")
raises(ValueError, "length", calls.lastOf, "a", 2)
assert (calls.lastOf(b"a\0b", 3), calls.fontSize("a", 12), calls.lengthOf("abc")) == (98, 12, 3)
assert (calls.raw(), calls.parse("ff"), calls.total([1, 2]), calls.tail("abc")) == (b"\xff\0", 255, 3, b"bc")
assert calls.doubled(datetime.timedelta(seconds=2)).seconds == 4 and calls.parentOf("a/b") == pathlib.Path("a")
assert calls.table(["k"]) == {"k": 1}

assert calls.load(calls.Code.Busy) == 5
assert getattr(raises(RuntimeError, "load returned", calls.load, calls.Code.Broken), "result") == calls.Code.Broken  # noqa: B009
calls.save(True)
assert raises(calls.StatusError, "disk full", calls.save, False).status.text == "disk full"
assert not calls.Status.failed().ok()

error = raises(calls.Syntax, "no digits", calls.scan, False)
assert (error.line, error.column(), isinstance(error, calls.Failure), isinstance(error, RuntimeError)) == (
    9,
    2,
    True,
    True,
)
raises(IndexError, "far", calls.scan, True)


def deepen(hints: calls.Hints, text: str) -> int:
    hints.depth = 10
    return len(text)


heard: list[int] = []
calls.onAThread(heard.append)
assert (calls.apply(deepen), heard, calls.each(len)) == (11, [4], 2)
raises(ValueError, "invalid literal", calls.each, int)
raises(TypeError, "wrong type", calls.each, str)
assert (calls.twice_int(2), calls.twice_string("a")) == (4, "aa")
