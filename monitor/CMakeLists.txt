pkg_check_modules(SYSTEMD REQUIRED IMPORTED_TARGET libsystemd)
pkg_check_modules(KISSFFT REQUIRED IMPORTED_TARGET kissfft-float)
find_file(DYGRAPHS dygraph.min.js PATH_SUFFIXES share/javascript/dygraphs lib/node_modules/dygraphs/dist
  DOC "The plotting library that the dashboard embeds")
if(NOT DYGRAPHS)
  message(FATAL_ERROR "dygraph.min.js was not found. Install libjs-dygraphs or npm's dygraphs, "
                      "or give its path with -DDYGRAPHS=FILE.")
endif()

set(page index.html report.html style.css dom.js plot.js plots.js diagram.js views.js runs.js
  members.js dashboard.js report.js)
list(TRANSFORM page PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/web/page/)
list(APPEND page ${DYGRAPHS})
add_custom_command(OUTPUT embedded.c DEPENDS ${page} ${PROJECT_SOURCE_DIR}/cmake/embed.cmake VERBATIM
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=embedded.c "-DFILES=${page}"
          -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
configure_file(version.h.in version.h)

# The demo's FMU is a library of its own.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
list(FILTER sources EXCLUDE REGEX "^(main.c|demo/fmu/)")
add_library(skoro_program STATIC embedded.c ${sources})
target_include_directories(skoro_program PUBLIC ${PROJECT_BINARY_DIR})
target_link_libraries(skoro_program PUBLIC skoro_exact skoro_adapters PkgConfig::SYSTEMD
  PkgConfig::KISSFFT)

add_executable(skoro main.c)
target_link_libraries(skoro PRIVATE skoro_program)
set_target_properties(skoro PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_subdirectory(demo/fmu)
