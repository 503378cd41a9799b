libraries: ["leveldb/**"]
link: [leveldb]
select: [{rule: PythonBindings, names: ["leveldb::**"]}]
annotate:
  leveldb::Slice: {view: {data: data, size: size}}
  leveldb::Status: {raises: {unless: ok, message: ToString}}
  leveldb::DB::Open: {owned: dbptr}
  leveldb::DB::Get: {bytes: value}
  leveldb::DB::NewIterator: {owned: return}
  leveldb::DB::Write: {plain: updates}
  leveldb::NewBloomFilterPolicy: {owned: return}
