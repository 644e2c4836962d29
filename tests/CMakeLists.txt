pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

add_library(test_support STATIC support/brute.c support/pairs.c support/random.c)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC skoro_exact)

function(add_cmocka_test path)
  get_filename_component(name ${path} NAME_WE)
  add_executable(${name} ${path})
  target_link_libraries(${name} PRIVATE test_support PkgConfig::CMOCKA ${ARGN})
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600)
endfunction()

add_cmocka_test(unit/test_vectors.c PkgConfig::JANSSON)
add_cmocka_test(unit/test_monitor.c)
add_cmocka_test(unit/test_distance.c)
add_cmocka_test(unit/test_policy.c skoro_program)
add_cmocka_test(unit/test_roster.c skoro_program)
add_cmocka_test(unit/test_text_forms.c skoro_adapters)
add_cmocka_test(unit/test_formula.c skoro_adapters)
add_cmocka_test(property/test_stencil.c skoro_adapters)
add_cmocka_test(property/test_lost_time.c skoro_program)
add_cmocka_test(property/test_backlog.c skoro_program)
add_cmocka_test(property/test_geometry.c)
add_cmocka_test(property/test_sweep.c)
add_cmocka_test(property/test_witness.c)
add_cmocka_test(property/test_exact.c)
add_cmocka_test(property/test_blame.c)

add_cmocka_test(property/test_diagnosis.c skoro_program)
target_sources(test_diagnosis PRIVATE support/planted.c)
add_cmocka_test(property/test_median.c skoro_program)

add_library(simulated_rig STATIC simulation/intent.c simulation/mishaps.c simulation/scenario.c
  simulation/traffic.c)
target_link_libraries(simulated_rig PUBLIC test_support skoro_program)
add_cmocka_test(property/test_takeover.c simulated_rig)

add_executable(simulate simulation/audit.c simulation/digest.c simulation/main.c simulation/trial.c)
target_link_libraries(simulate PRIVATE simulated_rig)
add_test(NAME simulation COMMAND simulate 5000)
set_tests_properties(simulation PROPERTIES TIMEOUT 600)

add_subdirectory(fuzz)

# The system tests compile these themselves. This shows them to the warnings and the linter.
add_library(test_plant OBJECT system/fmu/fmi2.c system/fmu/fmi3.c system/fmu/plant.c)
target_compile_definitions(test_plant PRIVATE _DEFAULT_SOURCE)

add_library(test_harness STATIC support/harness.c)
target_link_libraries(test_harness PUBLIC test_support skoro_program)

add_executable(bench bench/cluster.c bench/core.c bench/exact.c bench/faults.c bench/files.c
  bench/live.c bench/main.c bench/mdf.c bench/messages.c bench/model.c bench/nats_rig.c
  bench/shapes.c bench/strain.c bench/usage.c bench/workloads.c)
target_link_libraries(bench PRIVATE test_harness)
add_executable(soak soak/faults.c soak/main.c soak/proxy.c soak/server.c soak/soak.c)
target_link_libraries(soak PRIVATE test_harness)
