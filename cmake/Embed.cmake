# Builds the files under `folder` that match `pattern` into `target`, as `std::span<const
# imslint::EmbeddedFile> imslint::<function>()`. The assembler reads them, so an edit costs no C++ parse.
function(imslint_embed target function folder pattern)
  file(GLOB_RECURSE names CONFIGURE_DEPENDS RELATIVE ${folder} ${folder}/${pattern})
  set(code "#include \"base/embedded_file.h\"\n")
  set(entries "")
  set(paths "")
  set(index 0)
  foreach(name ${names})
    set(symbol imslint_${function}_${index})
    string(APPEND code "asm(\".pushsection .rodata\\n${symbol}: .incbin \\\"${folder}/${name}\\\"\\n"
                       "${symbol}_end:\\n.popsection\");\n"
                       "extern \"C\" const char ${symbol}[], ${symbol}_end[];\n")
    string(APPEND entries "      {\"${name}\", {${symbol}, ${symbol}_end}},\n")
    list(APPEND paths ${folder}/${name})
    math(EXPR index "${index} + 1")
  endforeach()
  string(APPEND code "namespace imslint {\nstd::span<const EmbeddedFile> ${function}() {\n"
                     "  static const EmbeddedFile files[] = {\n${entries}  };\n  return files;\n}\n}\n")
  set(output ${CMAKE_BINARY_DIR}/embedded/${function}.cpp)
  file(CONFIGURE OUTPUT ${output} CONTENT "${code}" @ONLY)
  target_sources(${target} PRIVATE ${output})
  set_source_files_properties(${output} PROPERTIES
    OBJECT_DEPENDS "${paths}" SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -fno-lto)
endfunction()
