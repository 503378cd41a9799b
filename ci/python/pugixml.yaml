libraries: [pugixml.hpp]
link: [pugixml]
select: [{rule: PythonBindings, names: ["pugi::**"]}]
