libraries: ["yaml-cpp/**"]
link: [yaml-cpp]
select: [{rule: PythonBindings, names: ["YAML::**"], except: ["YAML::detail::**"]}]
annotate:
  YAML::Node::as(): {instantiate: [int, "std::string"]}
  "YAML::Node::operator[](const Key&)": {instantiate: ["std::string", int]}
