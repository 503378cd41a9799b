libraries: ["box2d/**"]
link: [box2d]
select: [{rule: PythonBindings, names: ["b2**"]}]
