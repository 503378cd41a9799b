// Gives any bytes to one reader. What it accepts must come back the same through both formats.
#include <cstdlib>

#include "documents.serialize.g.hpp"

namespace {

void require(bool condition) {
  if (!condition) std::abort();
}

std::string cborOf(const Mixed& value) {
  std::string bytes;
  require(!codegen::writeCbor(value, bytes));
  return bytes;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  Mixed value, fromCbor, fromJson;
  std::string bytes, text;
  // A default may add a level that the input did not have, so a deep value may be refused.
  if (codegen::READ(std::string_view(data, size), value) || codegen::writeCbor(value, bytes)) return 0;
  require(!codegen::readCbor(bytes, fromCbor) && cborOf(fromCbor) == bytes);
  // CBOR also has numbers that are not finite.
  if (codegen::writeJson(value, text, static_cast<int>(size % 2))) return 0;
  require(!codegen::readJson(text, fromJson) && cborOf(fromJson) == bytes);
  return 0;
}
