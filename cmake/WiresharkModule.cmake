# libwireshark is slow to load, so only this module links it, and the program opens the module on first use.
option(IMSLINT_WIRESHARK "Build the module if a known series of libwireshark is found" ON)

# The loader looks beside the program, then in the installed place, so an installation can be moved.
file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/imslint)
set(module_file imslint-wireshark${CMAKE_SHARED_MODULE_SUFFIX})
set_property(SOURCE src/wireshark/loader.cpp PROPERTY COMPILE_DEFINITIONS
  IMSLINT_MODULE_FILE="${module_file}" IMSLINT_MODULE_FOLDER="${module_folder}"
  IMSLINT_VERSION="${PROJECT_VERSION}")

file(GLOB module_sources CONFIGURE_DEPENDS src/wireshark/module/*.cpp)
unset(WIRESHARK_FOUND CACHE) # a system upgrade may have changed the series
pkg_check_modules(WIRESHARK QUIET IMPORTED_TARGET wireshark)
find_library(WIRETAP_LIBRARY wiretap HINTS ${WIRESHARK_LIBRARY_DIRS}) # wireshark.pc omits it
if(NOT IMSLINT_WIRESHARK)
  set(no_module "IMSLINT_WIRESHARK is off")
elseif(NOT WIRESHARK_FOUND OR NOT WIRETAP_LIBRARY)
  set(no_module "the development files of libwireshark and libwiretap were not found")
elseif(NOT WIRESHARK_VERSION MATCHES "^4\\.[0246]\\.")
  set(no_module "libwireshark ${WIRESHARK_VERSION} is none of the series 4.0 to 4.6")
elseif(WIRESHARK_VERSION MATCHES "^4\\.2\\.")
  # The module has not been run with this series, and a surprise in its headers must not stop the build.
  block(PROPAGATE no_module)
    set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
    try_compile(compiles SOURCES ${module_sources} LINK_LIBRARIES PkgConfig::WIRESHARK NO_CACHE
      COMPILE_DEFINITIONS -DIMSLINT_VERSION=__DATE__ CMAKE_FLAGS -DINCLUDE_DIRECTORIES=${PROJECT_SOURCE_DIR}/src)
    if(NOT compiles)
      set(no_module "it does not compile with libwireshark ${WIRESHARK_VERSION}")
    endif()
  endblock()
endif()
if(no_module)
  message(NOTICE "Building without the Wireshark module, as ${no_module}.\n"
    "This imslint will not read SMS bodies, SIP over TLS, SCTP or WebSocket, keys in Diameter Cx,\n"
    "or rare file formats and link types. See docs/wireshark.md.")
  set_property(SOURCE src/wireshark/loader.cpp APPEND PROPERTY COMPILE_DEFINITIONS
    IMSLINT_NO_MODULE="${no_module}")
  file(REMOVE ${PROJECT_BINARY_DIR}/${module_file})
  return()
endif()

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

install(TARGETS imslint_wireshark LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/imslint)

if(IMSLINT_TESTS)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/tests/unit)
  file(CREATE_LINK ../../${module_file} ${PROJECT_BINARY_DIR}/tests/unit/${module_file} SYMBOLIC)
endif()
