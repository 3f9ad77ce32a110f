# cmake --install, and the Debian package that cpack makes of the same files.
set(data_folder ${CMAKE_INSTALL_DATADIR}/imslint)
install(TARGETS imslint RUNTIME)
install(DIRECTORY rules samples docs/schemas DESTINATION ${data_folder})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)

# The program writes its own manual page and completion, at install time so that a build need not run it.
set(generated ${PROJECT_BINARY_DIR}/generated)
install(CODE "
  file(MAKE_DIRECTORY \"${generated}\")
  foreach(kind man bash)
    execute_process(COMMAND \"$<TARGET_FILE:imslint>\" --generate \${kind}
                    OUTPUT_FILE \"${generated}/\${kind}\" COMMAND_ERROR_IS_FATAL ANY)
  endforeach()")
install(FILES ${generated}/man DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 RENAME imslint.1)
install(FILES ${generated}/bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME imslint)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The imslint project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "checks recorded IMS traffic against 3GPP TS 34.229-1 Annex A")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "imslint reads packet captures, decrypts their ESP and says, message by message,
whether a VoLTE or VoNR handset sent what the conformance tables require.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
# dpkg-shlibdeps also reads the Wireshark module, so libwireshark becomes a dependency.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_STRIP_FILES ON)
include(CPack)
