set(streaming
  geometry/boxes.c geometry/diagram.c geometry/metric.c geometry/options.c geometry/scaling.c
  geometry/track.c geometry/vector_loops.c
  decide/best_lag.c decide/blocks.c decide/decider.c decide/detour.c decide/horizon.c decide/match.c
  decide/monitor.c decide/path.c decide/region.c decide/scan.c decide/starts.c decide/sweep.c
  decide/turns.c decide/witness.c
  explain/blame.c explain/lag_fit.c)
set(measuring decide/trace_pair.c explain/diagnosis.c explain/episode.c explain/fault_fit.c
  explain/lag.c explain/picture.c explain/retiming.c explain/route.c explain/series.c
  explain/threshold.c)

# The program and the tests link this, which also has what skoro/analysis.h declares.
add_library(skoro_core STATIC ${streaming} ${measuring})
target_include_directories(skoro_core PUBLIC include ${PROJECT_SOURCE_DIR})
target_link_libraries(skoro_core PUBLIC m)
if(SKORO_SANITIZE)
  # So that the loops for processors without AVX2 are tested too.
  target_compile_definitions(skoro_core PRIVATE SKORO_BASELINE_ONLY)
endif()

add_library(skoro_shared SHARED ${streaming})
target_include_directories(skoro_shared PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(skoro_shared PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(skoro_shared PRIVATE m)
set_target_properties(skoro_shared PROPERTIES OUTPUT_NAME skoro EXPORT_NAME skoro
                      VERSION ${PROJECT_VERSION} SOVERSION 0)
