inputs: [include]
select:
  - rule: PythonBindings
    names: ["units::**"]
    params: {pythonModule: units, pythonFile: generated/units.g.cpp}
  - rule: PythonBindings
    names: ["geo::**"]
    params:
      pythonModule: pkg._core
      pythonNamespaces: submodules
      pythonNames: snake_case
      pythonParts: 2
      pythonImports: [units]
      pythonExtra: extra.hpp
