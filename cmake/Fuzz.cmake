# The libFuzzer targets of tests/fuzz. scripts/fuzz builds and runs them.
option(IMSLINT_FUZZ "Build the fuzz targets (needs clang and IMSLINT_SANITIZE)" OFF)
if(NOT IMSLINT_FUZZ)
  return()
endif()
if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang" OR NOT IMSLINT_SANITIZE)
  message(FATAL_ERROR "IMSLINT_FUZZ needs -DCMAKE_CXX_COMPILER=clang++-14 and -DIMSLINT_SANITIZE=ON")
endif()

# Traced comparisons cost a quarter of the time, and the seeds hold the magic numbers. The targets get the
# same options, as the linker may take any object's copy of a template.
target_compile_options(imslint_core PUBLIC -fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp,stack-depth)
# With the sanitizers' checks in it, even operator[] is too large for the usual threshold.
target_compile_options(imslint_core PUBLIC "SHELL:-mllvm -inline-threshold=600")
# Out of the targets' reach, so that they never load libwireshark.
if(TARGET imslint_wireshark)
  set_target_properties(imslint_wireshark PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/unused)
endif()

set(CMAKE_UNITY_BUILD OFF)
add_library(fuzz_support STATIC tests/fuzz/support.cpp tests/fuzz/pipeline.cpp)
target_link_libraries(fuzz_support PUBLIC imslint_core)
target_compile_definitions(fuzz_support PRIVATE IMSLINT_SAMPLES="${PROJECT_SOURCE_DIR}/samples")
add_custom_target(fuzzers)
foreach(name capture dialogue text header body keys settings)
  add_executable(${name}_fuzzer tests/fuzz/${name}_fuzzer.cpp)
  target_link_libraries(${name}_fuzzer PRIVATE fuzz_support)
  target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers ${name}_fuzzer)
endforeach()
