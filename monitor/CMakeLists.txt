pkg_check_modules(SYSTEMD REQUIRED IMPORTED_TARGET libsystemd)
find_file(DYGRAPHS dygraph.min.js PATHS /usr/share/javascript/dygraphs REQUIRED)

set(page index.html report.html style.css dom.js plots.js diagram.js views.js dashboard.js report.js)
list(TRANSFORM page PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/web/page/)
list(APPEND page ${DYGRAPHS})
add_custom_command(OUTPUT embedded.c DEPENDS ${page} ${PROJECT_SOURCE_DIR}/cmake/embed.cmake VERBATIM
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=embedded.c "-DFILES=${page}"
          -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
configure_file(version.h.in version.h)

add_library(skoro_program STATIC embedded.c
  check/alarms.c check/check.c check/clocks.c check/feed.c check/gate.c check/joiner.c
  check/policy.c check/snapshot.c check/trace.c
  commands/check.c commands/cli.c commands/command.c commands/demo.c commands/distance.c
  commands/inspect.c commands/keygen.c commands/monitor.c commands/options.c commands/replay.c
  commands/signals.c commands/tune.c commands/validate.c commands/watch.c
  config/check_config.c config/checks.c config/config.c config/endpoints.c config/keys.c
  config/streams.c config/values.c
  demo/bench.c demo/motor.c
  files/choose.c files/comparison.c files/junit.c files/outcome.c files/progress.c files/recording.c
  files/run_checks.c files/traces.c files/tuning.c
  inspect/stamp_guess.c inspect/suggest.c inspect/survey.c
  live/evidence.c live/fleet.c live/gauge.c live/golden.c live/incidents.c live/intake.c
  live/loop_calls.c live/outbox.c live/readout.c live/rejections.c live/service.c live/stream.c
  live/stream_order.c live/stream_watch.c
  timeline/cursors.c timeline/doubt.c timeline/holes.c timeline/order.c timeline/timeline.c
  timeline/waiting.c
  web/assets.c web/dashboard.c web/metrics.c web/report.c web/thin.c web/view.c)
target_include_directories(skoro_program PUBLIC ${PROJECT_BINARY_DIR})
target_link_libraries(skoro_program PUBLIC skoro_exact skoro_adapters PkgConfig::SYSTEMD)

add_executable(skoro main.c)
target_link_libraries(skoro PRIVATE skoro_program)
set_target_properties(skoro PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
