libraries: ["chipmunk/**"]
link: [chipmunk]
select: [{rule: PythonBindings, names: ["cp*", "CP_*"]}]
annotate:
  cpSpace: {close: cpSpaceFree}
  cpBody: {close: cpBodyFree}
  cpShape: {close: cpShapeFree}
  "cp{Space,Body,CircleShape,SegmentShape}New": {owned: return}
  "cpSpaceEach*": {callback: {func: data}, plain: func}
