import leveldb

options = leveldb.Options()
options.create_if_missing = True
options.filter_policy = leveldb.NewBloomFilterPolicy(10)
db = leveldb.DB.Open(options, "data")
del options
db.Put(leveldb.WriteOptions(), "one", b"\x01")
batch = leveldb.WriteBatch()
batch.Delete("one")
batch.Put("two", db.Get(leveldb.ReadOptions(), "one"))
db.Write(leveldb.WriteOptions(), batch)

cursor = db.NewIterator(leveldb.ReadOptions())
try:
    db.Get(leveldb.ReadOptions(), "one")
    raise AssertionError("it was deleted")
except leveldb.StatusError as error:
    assert error.status.IsNotFound()
del db
cursor.SeekToFirst()
assert (cursor.key(), cursor.value()) == (b"two", b"\x01")
