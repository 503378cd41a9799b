import handles
from checks import raises

cursor = handles.store_top(handles.store_open("kept by its cursor"))
assert (handles.store_value(cursor), isinstance(cursor, handles.store_cursor)) == (1, True)
del cursor
raises(RuntimeError, "store_open returned", handles.store_open, None)
assert handles.store_count() == 0

store = handles.store_open("closed by hand")
heard: list[int] = []
handles.store_set_listener(store, lambda at: heard.append(at.y))
handles.store_move(store, handles.store_point(1, 2))
handles.store_set_listener(store, None)
handles.store_move(store, handles.store_point())
cursor = handles.store_top(store)
handles.store_close(store)
raises(ValueError, "closed", handles.store_close, store)
raises(ValueError, "closed", handles.store_value, cursor)
del store, cursor
assert (heard, handles.store_count()) == ([2], 0)

assert handles.store_describe().label == b"shop"
