cmake_minimum_required(VERSION 3.25)
project(imslint VERSION 0.1.0 LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

option(IMSLINT_TESTS "Build the unit tests" OFF)
option(IMSLINT_WERROR "Treat warnings as errors" OFF)
option(IMSLINT_SANITIZE "Build with ASan and UBSan" OFF)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers)
if(IMSLINT_WERROR)
  add_compile_options(-Werror)
endif()
if(IMSLINT_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(fmt REQUIRED)
find_package(pugixml REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
pkg_check_modules(PCAP REQUIRED IMPORTED_TARGET libpcap)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)

add_library(imslint_core STATIC)
target_include_directories(imslint_core PUBLIC src)
target_link_libraries(imslint_core PUBLIC
  fmt::fmt nlohmann_json::nlohmann_json pugixml::pugixml OpenSSL::Crypto ZLIB::ZLIB
  PkgConfig::PCAP PkgConfig::ZSTD Threads::Threads ${CMAKE_DL_LIBS})

# With CMAKE_UNITY_BUILD each folder is one translation unit, which keeps CI short.
set_target_properties(imslint_core PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(layer base capture net ipsec sip body wireshark ims rules report analysis)
  file(GLOB sources CONFIGURE_DEPENDS src/${layer}/*.cpp)
  target_sources(imslint_core PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${layer})
endforeach()

file(GLOB cli_sources CONFIGURE_DEPENDS src/cli/*.cpp)
add_executable(imslint ${cli_sources})
set_target_properties(imslint PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_compile_definitions(imslint PRIVATE IMSLINT_VERSION="${PROJECT_VERSION}")
target_link_libraries(imslint PRIVATE imslint_core CLI11::CLI11)

include(cmake/Embed.cmake)
include(cmake/WiresharkModule.cmake)

if(IMSLINT_TESTS)
  enable_testing()
  add_subdirectory(tests/unit)
endif()
