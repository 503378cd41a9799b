import pugixml


def load() -> pugixml.xml_node:
    document = pugixml.xml_document()
    result = document.load_string('<tools><tool name="saw" timeout="3"/><tool name="axe"/></tools>')
    assert result, result.description()
    return document.child("tools")


tools, others = load(), [load() for _ in range(9)]
tools.append_child("tool").append_attribute("name").set_value("awl")
assert [tool.attribute("name").value() for tool in tools.children("tool")] == ["saw", "axe", "awl"]
assert [found.node().attribute("timeout").as_int() for found in tools.select_nodes("tool[@timeout > 0]")] == [3]
assert not tools.child("none")
try:
    tools.select_nodes("tool[")
    raise AssertionError("that is no XPath")
except pugixml.xpath_exception as error:
    assert error.result().offset == 5
