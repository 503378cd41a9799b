import gc
import weakref

import tinyxml2

document = tinyxml2.XMLDocument()
assert document.Parse("<list>" + '<item n="2"/>' * 30000 + "</list>") == tinyxml2.XML_SUCCESS
item, total = document.RootElement().FirstChildElement(), 0
while item is not None:
    total += item.QueryIntAttribute("n")[1]
    item = item.NextSiblingElement()
assert total == 60000

document.Clear()
document.InsertEndChild(document.NewElement("a"))
printer = tinyxml2.XMLPrinter(compact=True)
document.Print(printer)
assert printer.CStr() == "<a/>"
watch = weakref.ref(document)
del document
gc.collect()
assert watch() is None
