libraries: ["json/**"]
link: [jsoncpp]
select: [{rule: PythonBindings, names: ["Json::**"]}]
annotate:
  Json::CharReaderBuilder::newCharReader: {owned: return}
