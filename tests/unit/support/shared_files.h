#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

// Unit tests run in the project's root, and the public captures lie beside it.
inline std::string shared_path(const std::string& name) {
  return "../shared/" + name;
}

inline std::string read_shared(const std::string& name) {
  std::ostringstream bytes;
  bytes << std::ifstream(shared_path(name), std::ios::binary).rdbuf();
  return bytes.str();
}

#define REQUIRE_SHARED_FILES()                                                 \
  if (!std::filesystem::exists(shared_path("captures"))) {                     \
    ASSERT_EQ(std::getenv("CI"), nullptr) << "CI needs ../shared to be there"; \
    GTEST_SKIP() << "../shared is absent";                                     \
  }
