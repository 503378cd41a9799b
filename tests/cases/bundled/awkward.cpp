#include <iostream>

#include "a.g.cpp"
#include "a.meta.g.hpp"
#include "a.mock.g.hpp"
#include "a.reflect.g.hpp"
#include "a.serialize.g.hpp"

template <class T> void show(T value) {
  int next = 0;
  codegen::forEachField(value, [&](std::string_view name, auto& field) { std::cout << name, field = ++next % 2; });
  codegen::meta::print(std::cout << ' ', value);
  std::cout << '\n';
}

int main() {
  MockSensor sensor(7);
  MockListener<int, char> listener;
  MockRepo<long> repo;
  MockFile file;
  MockDial dial;
  MockFeed_Reader inner;
  MockFeedReader outer;
  EXPECT_CALL(listener, onMocked(testing::_));
  listener.on(1, 'a');
  EXPECT_CALL(file, put(1, 1));
  file.put(1);
  show(Both());
  show(Thing<Named, ::Image>());
  show(Cell<bool>());
  std::cout << toString(Slot(1)) << nlohmann::json(Slot(1)) << '\n';
}
