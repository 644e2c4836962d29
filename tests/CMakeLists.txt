pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

add_library(test_support STATIC support/brute.c support/pairs.c support/planted.c support/random.c)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC skoro_program)

add_library(simulated_rig STATIC simulation/digest.c simulation/intent.c simulation/mishaps.c
  simulation/scenario.c simulation/traffic.c)
target_link_libraries(simulated_rig PUBLIC test_support)

# Each of these files is a cmocka program.
file(GLOB c_tests CONFIGURE_DEPENDS unit/test_*.c property/test_*.c)
foreach(path ${c_tests})
  get_filename_component(name ${path} NAME_WE)
  add_executable(${name} ${path})
  target_link_libraries(${name} PRIVATE simulated_rig PkgConfig::CMOCKA)
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600)
endforeach()

# Short traces seldom need the extreme paths, so these also run with a detour that turns to them at
# once.
foreach(name test_witness test_exact)
  add_executable(${name}_extremes property/${name}.c ${PROJECT_SOURCE_DIR}/core/decide/detour.c)
  target_compile_definitions(${name}_extremes PRIVATE SKORO_EAGER_EXTREMES)
  target_link_libraries(${name}_extremes PRIVATE simulated_rig PkgConfig::CMOCKA)
  add_test(NAME ${name}_extremes COMMAND ${name}_extremes WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name}_extremes PROPERTIES TIMEOUT 600)
endforeach()

add_executable(simulate simulation/audit.c simulation/invariants.c simulation/main.c
  simulation/narration.c simulation/probes.c simulation/recorded.c simulation/results.c
  simulation/trial.c simulation/true_rig.c)
target_link_libraries(simulate PRIVATE simulated_rig)
add_test(NAME simulation COMMAND simulate 5000)
set_tests_properties(simulation PROPERTIES TIMEOUT 600)

add_subdirectory(fuzz)

# The system tests compile these themselves. This shows them to the warnings and the linter.
add_library(test_plant OBJECT system/support/fmu/fmi2.c system/support/fmu/fmi3.c system/support/fmu/plant.c)
target_compile_definitions(test_plant PRIVATE _DEFAULT_SOURCE)

add_library(test_harness STATIC support/harness.c)
target_link_libraries(test_harness PUBLIC test_support)

file(GLOB bench_sources CONFIGURE_DEPENDS bench/*.c)
add_executable(bench ${bench_sources})
target_link_libraries(bench PRIVATE test_harness)
add_executable(soak soak/faults.c soak/main.c soak/proxy.c soak/broker.c soak/soak.c)
target_link_libraries(soak PRIVATE test_harness)
