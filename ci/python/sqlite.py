import sqlite

rows: list[list[str]] = []


def note(count: int, values: list[str], names: list[str]) -> int:
    rows.append(values)
    return 0


db = sqlite.sqlite3_open(":memory:")
sqlite.sqlite3_exec(db, "create table pets (name, legs)", None)
insert = sqlite.sqlite3_prepare_v2(db, "insert into pets values (?, ?)")
sqlite.sqlite3_bind_text(insert, 1, "owl")
sqlite.sqlite3_bind_int(insert, 2, 2)
assert sqlite.sqlite3_step(insert) == sqlite.SQLITE_DONE
sqlite.sqlite3_finalize(insert)
sqlite.sqlite3_exec(db, "select * from pets", note)
assert rows == [["owl", "2"]]

query = sqlite.sqlite3_prepare_v2(db, "select upper(name) from pets")
del db
assert sqlite.sqlite3_step(query) == sqlite.SQLITE_ROW and sqlite.sqlite3_column_text(query, 0) == "OWL"
