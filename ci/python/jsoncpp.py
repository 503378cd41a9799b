import jsoncpp

root = jsoncpp.Value()
assert not root
is_parsed, errors = jsoncpp.CharReaderBuilder().newCharReader().parse('{"sizes": [1, 2.5]}', root)
assert is_parsed, errors
root["on"] = True
root["sizes"].append("three")
assert [size.asString() for size in root["sizes"]] == ["1", "2.5", "three"] and root.get("none", 4).asInt() == 4
writer = jsoncpp.StreamWriterBuilder()
writer["indentation"] = ""
assert jsoncpp.writeString(writer, root) == '{"on":true,"sizes":[1,2.5,"three"]}'
try:
    root["sizes"].asInt()
    raise AssertionError("an array is no number")
except jsoncpp.LogicError as error:
    assert "not convertible" in str(error)
