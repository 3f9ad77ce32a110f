#include "base/ordered_output.h"

#include <gtest/gtest.h>

#include <stdexcept>
#include <string>

namespace imslint {
namespace {

// Sizes differ widely, so that later pieces are often ready first, and some outgrow their buffer.
std::string piece_number(std::size_t index) {
  return std::string(index % 7 == 0 ? 600'000 : index, static_cast<char>('a' + index % 26));
}

TEST(OrderedOutput, PiecesKeepTheirOrderOnAnyNumberOfThreads) {
  std::string expected;
  for (std::size_t index = 0; index < 100; ++index) expected += piece_number(index);
  for (const unsigned threads : {1U, 2U, 16U}) {
    MemoryOutput out(1);
    write_in_order(
        100, threads, [](std::size_t index, Output& piece) { piece.write(piece_number(index)); }, out);
    EXPECT_TRUE(out.bytes() == expected) << threads;
  }
}

TEST(OrderedOutput, AFailureStopsTheThreadsThatWaitForTheirTurn) {
  MemoryOutput out(1);
  const auto make = [](std::size_t index, Output& piece) {
    if (index == 5) throw std::runtime_error("the disk is full");
    piece.write(static_cast<char>('0' + index % 10));
  };
  EXPECT_THROW(write_in_order(100, 8, make, out), std::runtime_error);
  EXPECT_TRUE(std::string_view("01234").starts_with(out.bytes()));
}

}  // namespace
}  // namespace imslint
