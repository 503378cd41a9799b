import yamlcpp

config = yamlcpp.Load("{name: owl, legs: [1, 2]}")
assert config.IsMap() and config["name"].Scalar() == "owl" and config["legs"][1].as_int() == 2
emitter = yamlcpp.Emitter()
emitter << yamlcpp.Flow << config["legs"]
assert emitter.c_str() == "[1, 2]"
try:
    yamlcpp.Load("{open")
    raise AssertionError("that is no YAML")
except yamlcpp.ParserException as error:
    assert error.mark.line == 0
