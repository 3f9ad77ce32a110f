#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.h"
#include "ipsec/secrets.h"

// The readers of each form of key file, for key_file.cpp.
namespace imslint::keys {

// A well-formed SA that we cannot use. It may be for other traffic, so it does not stop the run.
class UnusableSa : public InputError {
 public:
  using InputError::InputError;
};

// Runs `read`, and notes an SA that it could not use.
void passing_over_unusable(ipsec::Secrets& secrets, auto read) {
  try {
    read();
  } catch (const UnusableSa& error) {
    secrets.add_remark(error.what());
  }
}

// A line that is neither blank nor a comment.
struct KeyLine {
  std::string_view file;
  std::size_t number = 0;
  std::string_view text;

  // Throws InputError. The cause must not quote the line.
  [[noreturn]] void fail(std::string_view cause) const;
  // Throws UnusableSa.
  [[noreturn]] void pass_over(std::string_view cause) const;
  std::string located(std::string_view cause) const;
};

// Each returns false for a line of another form.
bool read_esp_sa_line(const KeyLine& line, ipsec::Secrets& secrets);
bool read_tcpdump_line(const KeyLine& line, ipsec::Secrets& secrets);
bool read_tls_key_line(const KeyLine& line, ipsec::Secrets& secrets);

// The output of `ip xfrm state`, among any other lines.
void read_xfrm_states(const std::vector<KeyLine>& lines, ipsec::Secrets& secrets);

// Named values such as ck= and k=. In a log, a value that is no key is passed over. In a file that holds
// nothing but assignments, or if no key is found, it is an error.
void read_named_keys(const std::vector<KeyLine>& lines, ipsec::Secrets& secrets);
bool is_assignment(std::string_view line);

}  // namespace imslint::keys
