#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

#include "base/output.h"

namespace imslint {

// Output that cannot be written (exit 2). The text names the file and the cause.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Buffered output that appears under its name only on commit(): until then an older file stays as it was.
// A symbolic link is followed. A device or pipe, and stdout ("" or "-"), are written as they are.
// Every member but the destructor throws OutputError.
class OutputFile final : public Output {
 public:
  // `mode` is that of a new file, before the umask; a replaced file keeps as much of its own as `mode`
  // allows.
  explicit OutputFile(const std::string& path, unsigned mode = 0666);
  ~OutputFile();

  void commit();
  bool is_terminal() const;

 private:
  static constexpr std::size_t kBufferBytes = 1 << 17;

  void open_draft(unsigned mode);
  void name_draft();
  void overflow(std::string_view bytes) override;
  void write_all(std::string_view bytes);
  [[noreturn]] void fail() const;

  std::string name_;    // for errors
  std::string target_;  // what commit() replaces; empty when writing in place
  std::string draft_;   // empty while the draft has no name
  int descriptor_ = -1;
};

// Whether both names lead to one regular file, so that a command can refuse to replace its own input.
bool is_same_file(const std::string& a, const std::string& b);

}  // namespace imslint
