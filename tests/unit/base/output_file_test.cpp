#include "base/output_file.h"

#include <gmock/gmock.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace imslint {
namespace {

class OutputFileTest : public testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(folder_.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  std::string path(const std::string& name) const { return folder_ + "/" + name; }
  std::string content(const std::string& name) const {
    std::ifstream file(path(name));
    return {std::istreambuf_iterator<char>(file), {}};
  }
  long files() const { return std::distance(std::filesystem::directory_iterator(folder_), {}); }
  static void put(const std::string& target, std::string_view text) {
    OutputFile out(target);
    out.write(text);
    out.commit();
  }

  std::string folder_ = testing::TempDir() + "imslint-XXXXXX";
};

TEST_F(OutputFileTest, KeepsTheOldFileUntilCommit) {
  put(path("a"), "old");
  {
    OutputFile abandoned(path("a"));
    abandoned.write(std::string(1 << 20, 'x'));
    EXPECT_EQ(content("a"), "old");
  }
  EXPECT_EQ(content("a"), "old");
  EXPECT_EQ(files(), 1);
}

TEST_F(OutputFileTest, KeepsTheOrderOfSmallAndLargeWrites) {
  OutputFile out(path("a"));
  std::string expected;
  for (const std::size_t size : {1, 100'000, 100'000, 300'000, 0, 5}) {
    const std::string piece(size, static_cast<char>('a' + expected.size() % 23));
    out.write(piece);
    expected += piece;
  }
  out.commit();
  EXPECT_TRUE(content("a") == expected);
}

TEST_F(OutputFileTest, ReplacesTheTargetOfALinkAndKeepsItsMode) {
  std::filesystem::create_symlink("target", path("link"));
  put(path("link"), "first");
  chmod(path("target").c_str(), 0604);
  put(path("link"), "second");
  EXPECT_TRUE(std::filesystem::is_symlink(path("link")));
  EXPECT_EQ(content("target"), "second");
  EXPECT_EQ(std::filesystem::status(path("target")).permissions(), std::filesystem::perms{0604});
  EXPECT_TRUE(is_same_file(path("link"), path("target")));
}

TEST_F(OutputFileTest, WritesAPipeInPlace) {
  int ends[2];
  ASSERT_EQ(pipe(ends), 0);
  put("/dev/fd/" + std::to_string(ends[1]), "abc");
  char bytes[8] = {};
  EXPECT_EQ(read(ends[0], bytes, 7), 3);
  EXPECT_STREQ(bytes, "abc");
  close(ends[0]);
  close(ends[1]);
}

TEST_F(OutputFileTest, NamesTheFileAndTheCause) {
  std::filesystem::create_symlink("loop", path("loop"));
  const std::pair<std::string, std::string> cases[] = {{"/dev/full", "No space left"},
                                                       {path("none/a"), "No such file"},
                                                       {folder_, "Is a directory"},
                                                       {path("loop"), "Too many levels"}};
  for (const auto& fault : cases) {
    EXPECT_THAT([&] { put(fault.first, "x"); }, testing::ThrowsMessage<OutputError>(testing::StartsWith(
                                                    fault.first + ": cannot write: " + fault.second)));
  }
}

}  // namespace
}  // namespace imslint
