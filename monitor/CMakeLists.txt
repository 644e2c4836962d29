pkg_check_modules(SYSTEMD REQUIRED IMPORTED_TARGET libsystemd)
pkg_check_modules(KISSFFT REQUIRED IMPORTED_TARGET kissfft-float)
find_file(DYGRAPHS dygraph.min.js PATHS /usr/share/javascript/dygraphs REQUIRED)

set(page index.html report.html style.css dom.js plot.js plots.js diagram.js views.js runs.js
  members.js dashboard.js report.js)
list(TRANSFORM page PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/web/page/)
list(APPEND page ${DYGRAPHS})
add_custom_command(OUTPUT embedded.c DEPENDS ${page} ${PROJECT_SOURCE_DIR}/cmake/embed.cmake VERBATIM
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=embedded.c "-DFILES=${page}"
          -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
configure_file(version.h.in version.h)

add_library(skoro_program STATIC embedded.c
  check/account.c check/backlog.c check/blindness.c check/booking.c check/check.c check/check_group.c
  check/codebook.c check/conditions.c check/deferred.c check/distance_alarm.c check/exclusions.c
  check/exhibit.c check/gate.c check/holdup.c check/holdup_alarms.c check/inquest.c check/joiner.c
  check/ledger.c check/lost_time.c check/matcher.c check/median.c check/milestone.c
  check/pair.c check/pairing.c check/past.c check/policy.c check/rows.c check/runs.c check/shades.c
  check/shortfall.c check/snapshot.c check/survivors.c check/tap.c check/trace.c
  cluster/bookmarks.c cluster/census.c cluster/charter.c cluster/consumer.c cluster/dispatch.c
  cluster/errands.c cluster/event_log.c cluster/filing.c cluster/holding.c cluster/member.c
  cluster/membership.c cluster/overview.c cluster/partition_record.c cluster/partitions.c
  cluster/placement.c cluster/questions.c cluster/roster.c cluster/servers.c cluster/share.c
  cluster/store.c cluster/stream_clock.c cluster/terms.c
  commands/check.c commands/cli.c commands/command.c commands/demo.c commands/distance.c
  commands/export.c commands/export_model.c commands/inspect.c commands/keygen.c commands/monitor.c
  commands/options.c commands/replay.c commands/signals.c commands/tune.c commands/validate.c
  commands/watch.c
  config/check_config.c config/checks.c config/cluster_config.c config/config.c config/derivation.c
  config/endpoints.c config/keys.c config/model_config.c config/piped.c config/recipe.c config/streams.c
  config/text_layout.c config/values.c
  demo/bench.c demo/drill.c demo/motor.c demo/plant.c demo/site.c demo/witness.c
  files/alignment.c files/choose.c files/comparison.c files/feed.c files/junit.c files/lane.c
  files/left_out.c files/model_feed.c files/model_recording.c files/name_list.c files/offset.c
  files/outcome.c files/outcome_notes.c files/parallel.c files/partners.c files/picking.c
  files/progress.c files/reading.c files/recording.c files/request.c files/row_block.c
  files/run_checks.c files/selection.c files/shares.c files/traces.c files/tuning.c files/verdicts.c
  files/wiring.c
  inspect/file_survey.c inspect/model_survey.c inspect/stamp_guess.c inspect/suggest.c inspect/survey.c
  inspect/table.c
  live/evidence.c live/fleet.c live/gauge.c live/golden.c live/incidents.c live/intake.c live/links.c
  live/loop_calls.c live/measuring.c live/model_source.c live/outbox.c live/parts.c live/readout.c
  live/rejections.c live/rig.c live/rig_model.c live/router.c live/run_log.c live/script.c
  live/service.c live/solo.c live/stream.c live/stream_plan.c live/unit_doubt.c
  model/cues.c model/feeders.c model/follower.c model/pacer.c model/plan.c model/prompter.c
  timeline/cursors.c timeline/doubt.c timeline/holes.c timeline/order.c timeline/recent.c
  timeline/timeline.c timeline/trigger.c timeline/waiting.c
  web/assets.c web/dashboard.c web/differences.c web/exposition.c web/metrics.c web/report.c
  web/thin.c web/view.c)
target_include_directories(skoro_program PUBLIC ${PROJECT_BINARY_DIR})
target_link_libraries(skoro_program PUBLIC skoro_exact skoro_adapters PkgConfig::SYSTEMD
  PkgConfig::KISSFFT)

add_executable(skoro main.c)
target_link_libraries(skoro PRIVATE skoro_program)
set_target_properties(skoro PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_subdirectory(demo/fmu)
