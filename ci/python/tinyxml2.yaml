libraries: [tinyxml2.h]
link: [tinyxml2]
select: [{rule: PythonBindings, names: ["tinyxml2::**"]}]
annotate:
  "tinyxml2::XMLElement::Query*Attribute": {out: value}
