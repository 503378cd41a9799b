import json

from agreement import Readers

readers = Readers("Everything")
with open("good.json") as file:
    good = json.load(file)


def without(*keys):
    return {key: value for key, value in good.items() if key not in keys}


readers.gives(good)
readers.gives({"later": [{"x": [1e3, "\t"]}], **good, "wait": 2e1}, good)
readers.gives({**without("search-text"), "query": good["search-text"]}, good)
readers.gives({**good, "q": "the key itself wins"}, good)
readers.gives({**good, "box": {"items": ["tall"]}}, {**good, "box": {"items": ["HIGH"], "spare": None}})
readers.gives(
    without("tags", "digit", "access", "first", "shape"),
    {**without("tags", "digit"), "access": [], "first": 1, "shape": None},
)
for key, place in (("search-text", "/search-text"), ('a/b"', '/a~1b"')):
    readers.refuses(without(key), place)
for change, place in [
    ({"user-id": 65536}, "/user-id"),
    ({"first": 1.5}, "/first"),
    ({"access": ["Read", "Run"]}, "/access/1"),
    ({"shape": {"type": "Star"}}, "/shape/type"),
    ({"shape": {"id": 1}}, "/shape/type"),
    ({"shape": {"type": "a-group", "parts": [{"type": "Circle", "radius": 1, "side": 2}]}}, "/shape/parts/0/side"),
    ({"savings": {"level": 8}}, "/savings/level"),
    ({"box": {"items": []}}, "/box/items"),
    ({"counter": 2**63}, "/counter"),
    ({"bits": "012"}, "/bits"),
    ({"weights": [["a", 1e39]]}, "/weights/0/1"),
    ({"sets": {"~/": [-1]}}, "/sets/~0~1/0"),
    ({"texts": ["", 1, ""]}, "/texts/1"),
    ({"choice": {"index": 2, "value": None}}, "/choice/index"),
    ({"choice": {"index": 1, "value": [0, 256]}}, "/choice/value/1"),
    ({"marks": {}}, "/marks"),
]:
    readers.refuses({**good, **change}, place)
readers.check_with_typescript("Everything")

text = json.dumps(good).encode()
for extra in (
    b"01", b"1.", b"-", b"1e", b"+1", b"1e999", b"tru", b"[1,]", b'{"a"}', b'{"a":1,}', b'"\\x"', b'"\\udc00"', b'"\\ud800a"', b'"\\u+123"',
    b'"\t"', b'"\xc0\x80"', b'"\xed\xa0\x80"', b'"\xf4\x90\x80\x80"', b'"\xe2\x82"', b"[" * 512 + b"]" * 512,
):  # fmt: skip
    assert readers.ask("json", b'{"x":' + extra + b"," + text[1:]).startswith("error /x: "), extra
assert not readers.ask(
    "json", b'\xef\xbb\xbf {"x":' + b"[" * 511 + b"1e-999" + b"]" * 511 + b"," + text[1:]
).startswith("error")
for length in range(len(text)):
    assert readers.ask("json", text[:length]).startswith("error"), length
for claim in ("a164746167739b000000ffffffffff", "a161787b7fffffffffffffff", "a16178" + "81" * 600 + "00", "a161781c"):
    assert readers.ask("cbor", claim.encode()).startswith("error /"), claim
