# What skoro/skoro.h needs. The installed library holds only this.
set(streaming
  geometry/box_cache.c geometry/curve_store.c geometry/diagram.c geometry/free_interval.c
  geometry/metric.c geometry/options.c geometry/ring.c geometry/scaling.c geometry/vector_loops.c
  decide/angle_turns.c decide/decider.c decide/detour.c decide/extremes.c decide/feed.c
  decide/horizon.c decide/match.c decide/monitor.c decide/path.c decide/path_search.c 
  decide/region.c decide/scan.c decide/start_set.c decide/sweep.c decide/witness.c decide/witness_lag.c
  explain/blame.c explain/lag_fit.c)

# What skoro/analysis.h and the exact distance need besides.
set(analysis
  decide/history.c decide/trace_pair.c
  explain/anomaly.c explain/diagnosis.c explain/edge_path.c explain/fault_fit.c
  explain/lag_search.c explain/least_threshold.c explain/picture.c explain/retiming.c
  explain/series.c explain/trace_lag.c)

# The program and the tests link the static library, which holds both.
add_library(skoro_core STATIC ${streaming} ${analysis})
target_include_directories(skoro_core PUBLIC include ${PROJECT_SOURCE_DIR})
target_link_libraries(skoro_core PUBLIC m)
if(SKORO_SANITIZE)
  # The sanitizer builds use the loops for processors without AVX2, so that those are tested too.
  target_compile_definitions(skoro_core PRIVATE SKORO_BASELINE_ONLY)
endif()

add_library(skoro_shared SHARED ${streaming})
target_include_directories(skoro_shared PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(skoro_shared PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(skoro_shared PRIVATE m)
set_target_properties(skoro_shared PROPERTIES OUTPUT_NAME skoro EXPORT_NAME skoro
                      VERSION ${PROJECT_VERSION} SOVERSION 0)
