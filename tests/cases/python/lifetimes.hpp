#pragma once
#include <cstring>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace life {

namespace detail { inline int count = 0; }
inline int alive() { return detail::count; }

struct Counted {
  Counted() { ++detail::count; }
  Counted(const Counted& other) : id(other.id) { ++detail::count; }
  Counted& operator=(const Counted&) = default;
  virtual ~Counted() { --detail::count; }
  virtual int twice() const { return 2 * id; }
  int id = 0;
};

class Row {
public:
  Row* next() { return next_; }
private:
  friend class Table;
  Row* next_ = nullptr;
};

class Cursor {
public:
  int id() const { return at_->id; }
  Cursor again() const { return *this; }
private:
  friend class Table;
  const Counted* at_ = nullptr;
};

class Table {
public:
  explicit Table(std::size_t rows) : rows_(rows) {
    for (std::size_t index = 1; index < rows; ++index) rows_[index - 1].next_ = &rows_[index];
    counted_.id = 7;
  }
  Row* first() { return rows_.data(); }
  void mark(Row* row) { marked_ = row; }
  const Counted& counted() const { return counted_; }
  Cursor top() const { Cursor cursor; cursor.at_ = &counted_; return cursor; }
private:
  Counted counted_;
  std::vector<Row> rows_;
  Row* marked_ = nullptr;
};

class Label {
public:
  Label(const char* text) : text_(text) {}
  std::size_t length() const { return std::strlen(text_); }
private:
  const char* text_;
};

class Shelf {
public:
  void setFront(Counted* item) { front_ = item; }
  void add(Counted* item) { all_.push_back(item); }
  [[codegen::plain(item)]] int look(Counted* item) { return item->id; }
  [[codegen::takes(item)]] void adopt(Counted* item) { owned_.emplace_back(item); }
  void store(std::unique_ptr<Counted> item) { owned_.push_back(std::move(item)); }
  std::unique_ptr<Counted> release() { auto last = std::move(owned_.back()); owned_.pop_back(); return last; }
  const std::vector<std::unique_ptr<Counted>>& owned() const { return owned_; }
  void share(std::shared_ptr<Counted> item) { shared_ = item; }
  int sharedTwice() const { return shared_->twice(); }
  int lastTwice() const { return owned_.back()->twice(); }
  Counted* create() { owned_.push_back(std::make_unique<Counted>()); return owned_.back().get(); }
  void destroy(Counted* item) { std::erase_if(owned_, [item](const auto& each) { return each.get() == item; }); }
private:
  Counted* front_ = nullptr;
  std::vector<Counted*> all_;
  std::vector<std::unique_ptr<Counted>> owned_;
  std::shared_ptr<Counted> shared_;
};

[[codegen::owned(return)]] inline Counted* make() { return new Counted; }

struct Plan { Row* row = nullptr; const char* name = nullptr; };
class World {
public:
  Row* row() { return &row_; }
  void addPlan(const Plan*) {}
private:
  Counted counted_;
  Row row_;
};

struct Route { std::vector<Counted> stops; Counted home; };
inline const Route& fixedRoute() { static const Route route{}; return route; }

}
