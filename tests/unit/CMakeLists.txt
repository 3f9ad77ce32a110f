find_package(GTest REQUIRED)
find_library(RAPIDCHECK rapidcheck REQUIRED)

# One program per folder, named after the layer that it tests.
file(GLOB entries CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
foreach(layer ${entries})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  if(sources)
    add_executable(${layer}_test ${sources})
    set_target_properties(${layer}_test PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
    target_include_directories(${layer}_test PRIVATE .)
    # Optimising test code costs build time and gains nothing.
    target_compile_options(${layer}_test PRIVATE -O0)
    target_link_libraries(${layer}_test PRIVATE imslint_core GTest::gmock GTest::gtest_main ${RAPIDCHECK})
    add_test(NAME ${layer} COMMAND ${layer}_test WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  endif()
endforeach()
