#include "support.h"

#include <cstdio>
#include <cstdlib>

#include "base/bytes.h"

namespace imslint::fuzz {

void require(bool holds, const char* promise) {
  if (holds) return;
  std::fprintf(stderr, "broken: %s\n", promise);
  std::abort();
}

std::uint8_t take_byte(std::string_view& input) {
  if (input.empty()) return 0;
  const auto byte = static_cast<std::uint8_t>(input.front());
  input.remove_prefix(1);
  return byte;
}

}  // namespace imslint::fuzz

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  // No module is there, so libwireshark is never loaded.
  return setenv("IMSLINT_WIRESHARK_MODULE", "/dev/null/none", 1);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  imslint::fuzz::run(imslint::as_text({data, size}));
  return 0;
}
