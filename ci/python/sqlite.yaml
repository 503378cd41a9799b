libraries: [sqlite3.h]
link: [sqlite3]
select: [{rule: PythonBindings, names: ["sqlite3*", "SQLITE_*"]}]
annotate:
  sqlite3: {close: sqlite3_close_v2}
  sqlite3_stmt: {close: sqlite3_finalize}
  sqlite3_open: {owned: ppDb, raises: {unless: SQLITE_OK}}
  sqlite3_exec: {callback: {callback: 4}, fixed: {errmsg: nullptr}, plain: callback, raises: {unless: SQLITE_OK}}
  "sqlite3_prepare_v[23]": {buffer: {zSql: nByte}, fixed: {pzTail: nullptr}, owned: ppStmt, raises: {unless: SQLITE_OK}}
  sqlite3_bind_text: {buffer: {3: 4}, fixed: {5: SQLITE_TRANSIENT}}
