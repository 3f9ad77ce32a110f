# libwireshark is slow to load, so only this module links it, and the program opens the module on first use.
pkg_check_modules(WIRESHARK REQUIRED IMPORTED_TARGET wireshark)
find_library(WIRETAP_LIBRARY wiretap HINTS ${WIRESHARK_LIBRARY_DIRS} REQUIRED) # wireshark.pc omits it

file(GLOB module_sources CONFIGURE_DEPENDS src/wireshark/module/*.cpp)
add_library(imslint_wireshark MODULE ${module_sources})
set_target_properties(imslint_wireshark PROPERTIES
  PREFIX "" OUTPUT_NAME imslint-wireshark CXX_VISIBILITY_PRESET hidden UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(imslint_wireshark PRIVATE src)
target_compile_definitions(imslint_wireshark PRIVATE IMSLINT_VERSION="${PROJECT_VERSION}")
target_link_libraries(imslint_wireshark PRIVATE PkgConfig::WIRESHARK ${WIRETAP_LIBRARY})
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Wireshark's headers declare functions that its libraries do not export.
  target_link_options(imslint_wireshark PRIVATE LINKER:--no-undefined)
endif()
add_dependencies(imslint_core imslint_wireshark)

# The loader looks beside the program, then in the installed place, so an installation can be moved.
install(TARGETS imslint_wireshark LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/imslint)
file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/imslint)
set(module_file imslint-wireshark${CMAKE_SHARED_MODULE_SUFFIX})
set_property(SOURCE src/wireshark/loader.cpp PROPERTY COMPILE_DEFINITIONS
  IMSLINT_MODULE_FILE="${module_file}" IMSLINT_MODULE_FOLDER="${module_folder}"
  IMSLINT_VERSION="${PROJECT_VERSION}")

if(IMSLINT_TESTS)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/tests/unit)
  file(CREATE_LINK ../../${module_file} ${PROJECT_BINARY_DIR}/tests/unit/${module_file} SYMBOLIC)
endif()
