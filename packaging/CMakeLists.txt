include(CMakePackageConfigHelpers)
set(cmake_files ${CMAKE_INSTALL_LIBDIR}/cmake/skoro)

# pkg-config files find the prefix from their own place, so an install can be moved.
file(RELATIVE_PATH PC_TO_PREFIX /${CMAKE_INSTALL_LIBDIR}/pkgconfig /)
function(install_library target name header description requires)
  configure_file(skoro.pc.in ${name}.pc @ONLY)
  install(TARGETS ${target} EXPORT skoro)
  install(FILES ${PROJECT_SOURCE_DIR}/core/include/skoro/${header}
          DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/skoro)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

install_library(skoro_shared skoro skoro.h "Streaming conformance by Skorokhod distance" "")
install(EXPORT skoro NAMESPACE skoro:: FILE skoro-config.cmake DESTINATION ${cmake_files})
write_basic_package_version_file(skoro-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/skoro-config-version.cmake DESTINATION ${cmake_files})
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
if(SKORO_LIBRARY_ONLY)
  return()
endif()

install_library(skoro_exact_shared skoro-exact exact.h "Exact Skorokhod distance; links GLPK" skoro)
install(TARGETS skoro)

add_executable(write_manual write_manual.c)
target_link_libraries(write_manual PRIVATE skoro_program)
add_custom_command(OUTPUT skoro.1 COMMAND write_manual > skoro.1 DEPENDS write_manual)
add_custom_target(manual ALL DEPENDS skoro.1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/skoro.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

install(FILES skoro.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME skoro)
install(FILES skoro@.service DESTINATION lib/systemd/system)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/configs DESTINATION ${CMAKE_INSTALL_DATADIR}/skoro)
install(FILES ${PROJECT_BINARY_DIR}/motor.fmu DESTINATION ${CMAKE_INSTALL_DATADIR}/skoro)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
# The program embeds dygraphs, whose licence asks for its notice to go along.
install(FILES /usr/share/doc/libjs-dygraphs/copyright DESTINATION ${CMAKE_INSTALL_DOCDIR}
        RENAME copyright.dygraphs OPTIONAL)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The skoro maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libmatio${MATIO_ABI})
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_SOURCE_DIR}/triggers)
include(CPack)
