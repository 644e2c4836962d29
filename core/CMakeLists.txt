set(deciding aim.c condition.c decider.c diagram.c lane.c metric.c options.c sweep.c track.c wall.c
    witness.c)
set(streaming blame.c feed.c horizon.c monitor.c)
set(measuring lag.c picture.c route.c threshold.c whole.c)

# The program and the tests link this, and see its private headers.
add_library(skoro_core STATIC ${deciding} ${streaming} ${measuring})
target_include_directories(skoro_core PUBLIC include ${PROJECT_SOURCE_DIR})
target_link_libraries(skoro_core PUBLIC m)
if(SKORO_SANITIZE)
  # So that the loops for processors without AVX2 are tested too.
  target_compile_definitions(skoro_core PRIVATE SKORO_BASELINE_ONLY)
endif()

add_library(skoro_shared SHARED ${deciding} ${streaming})
target_include_directories(skoro_shared PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(skoro_shared PRIVATE m)
set_target_properties(skoro_shared PROPERTIES OUTPUT_NAME skoro EXPORT_NAME skoro
                      VERSION ${PROJECT_VERSION} SOVERSION 0)
