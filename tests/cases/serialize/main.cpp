// Each line of input is a verb and a document, in hexadecimal if it is CBOR. Each line of output is the document after it
// was read into a `Subject` and written again, or an error.
#include <iostream>

#include "subject.hpp"

namespace {

std::string fromHex(const std::string& hex) {
  std::string bytes;
  for (std::size_t index = 0; index < hex.size(); index += 2) bytes += static_cast<char>(std::stoi(hex.substr(index, 2), nullptr, 16));
  return bytes;
}

std::string toHex(const std::string& bytes) {
  std::string hex;
  for (const char byte : bytes) hex += {"0123456789abcdef"[byte >> 4 & 15], "0123456789abcdef"[byte & 15]};
  return hex;
}

std::string answer(const std::string& verb, const std::string& document) {
  const auto value = std::make_unique<Subject>();
  if (verb == "nlohmann") {
    try {
      nlohmann::json::parse(document).get_to(*value);
      return nlohmann::json(*value).dump();
    } catch (const std::exception& error) {
      return std::string("error ") + error.what();
    }
  }
  std::string written;
  const bool isCbor = verb == "cbor";
  codegen::Error error = isCbor ? codegen::readCbor(fromHex(document), *value) : codegen::readJson(document, *value);
  if (!error) error = isCbor ? codegen::writeCbor(*value, written) : codegen::writeJson(*value, written);
  return error ? "error " + error.path + ": " + error.message : isCbor ? toHex(written) : written;
}

} // namespace

int main() {
  for (std::string verb, document; std::cin >> verb && std::cin.get() && std::getline(std::cin, document);) {
    std::cout << answer(verb, document) << std::endl;
  }
}
