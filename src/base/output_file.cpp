#include "base/output_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <optional>

#include "base/text.h"

namespace imslint {
namespace {

constexpr int kMaxSymlinks = 40;

// With its closing slash.
std::string folder_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

std::optional<int> named_descriptor(std::string_view path) {
  if (path.empty() || path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  for (const std::string_view folder : {"/dev/fd/", "/proc/self/fd/"}) {
    if (!path.starts_with(folder)) continue;
    const auto number = parse_number(path.substr(folder.size()));
    if (number && *number <= INT_MAX) return static_cast<int>(*number);
  }
  return std::nullopt;
}

// Unlike realpath, this also follows a link to a file that does not exist yet.
std::string follow_links(std::string path) {
  for (int count = 0; count < kMaxSymlinks && !named_descriptor(path); ++count) {
    char link[PATH_MAX];
    const ssize_t length = readlink(path.c_str(), link, sizeof link);
    if (length <= 0) break;
    path = link[0] == '/' ? "" : folder_of(path);
    path.append(link, static_cast<std::size_t>(length));
  }
  return path;
}

std::string draft_name(const std::string& target, int attempt) {
  return fmt::format("{}.imslint-{}-{}.tmp", folder_of(target), getpid(), attempt);
}

}  // namespace

OutputFile::OutputFile(const std::string& path, unsigned mode)
    : Output(kBufferBytes), name_(path.empty() || path == "-" ? "standard output" : path) {
  const std::string target = follow_links(path);
  struct stat status {};
  if (const auto inherited = named_descriptor(target)) {
    // Sharing the descriptor keeps its position, as ">>" needs.
    descriptor_ = fcntl(*inherited, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  } else if (stat(target.c_str(), &status) != 0) {
    if (errno != ENOENT) fail();
    target_ = target;
    open_draft(mode);
  } else if (S_ISREG(status.st_mode)) {
    if (access(target.c_str(), W_OK) != 0) fail();
    target_ = target;
    mode = status.st_mode & (mode | (mode & 0444) >> 2);  // who may read it may still run it
    open_draft(mode);
    // The umask must not narrow it. Not every file system has modes.
    if (descriptor_ >= 0) static_cast<void>(fchmod(descriptor_, mode));
  } else {
    descriptor_ = open(target.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY);
  }
  if (descriptor_ < 0) fail();
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!draft_.empty()) unlink(draft_.c_str());
}

void OutputFile::open_draft(unsigned mode) {
  // A draft without a name leaves nothing behind even when the process is killed. Naming it needs /proc.
  if (access("/proc/self/fd", X_OK) == 0)
    descriptor_ = open(folder_of(target_).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, mode);
  for (int attempt = 0; descriptor_ < 0; ++attempt) {
    std::string name = draft_name(target_, attempt);
    descriptor_ = open(name.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, mode);
    if (descriptor_ < 0 && errno != EEXIST) fail();
    if (descriptor_ >= 0) draft_ = std::move(name);
  }
}

void OutputFile::name_draft() {
  const std::string handle = fmt::format("/proc/self/fd/{}", descriptor_);
  for (int attempt = 0; draft_.empty(); ++attempt) {
    std::string name = draft_name(target_, attempt);
    if (linkat(AT_FDCWD, handle.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0) {
      draft_ = std::move(name);
    } else if (errno != EEXIST) {
      fail();
    }
  }
}

void OutputFile::commit() {
  overflow({});
  if (!target_.empty()) name_draft();
  const int closed = close(descriptor_);
  descriptor_ = -1;
  if (closed != 0) fail();
  if (!target_.empty() && rename(draft_.c_str(), target_.c_str()) != 0) fail();
  draft_.clear();
}

bool OutputFile::is_terminal() const {
  return isatty(descriptor_) == 1;
}

void OutputFile::overflow(std::string_view bytes) {
  write_all({buffer_.get(), used_});
  used_ = 0;
  if (bytes.size() > kBufferBytes) {
    write_all(bytes);
  } else {
    used_ = bytes.copy(buffer_.get(), bytes.size());
  }
}

void OutputFile::write_all(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void OutputFile::fail() const {
  throw OutputError(fmt::format("{}: cannot write: {}", name_, std::strerror(errno)));
}

bool is_same_file(const std::string& a, const std::string& b) {
  struct stat first {};
  struct stat second {};
  return stat(a.c_str(), &first) == 0 && stat(b.c_str(), &second) == 0 && S_ISREG(first.st_mode) &&
         first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

}  // namespace imslint
