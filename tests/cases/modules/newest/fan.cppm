export module fan;
import std;

export struct Range { int least, most; };

export enum class Mode { Slow, Fast };
// [[codegen::generated::ToString::@above]]

export struct [[codegen::Reflect]] Fan {
  Mode mode = Mode::Fast;
  [[=Range{0, 9}]] int speed = 0;
  void set(int to) pre(to >= 0) { speed = to; }
};

export consteval int countFields(std::meta::info type) {
  return nonstatic_data_members_of(type, std::meta::access_context::current()).size();
}
export constexpr int kFields = countFields(^^Fan);
static_assert(kFields == 2);
