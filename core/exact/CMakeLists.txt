# The exact distance is a library of its own, because it links GLPK, which is under the GPL.
find_library(GLPK_LIBRARY glpk REQUIRED)
find_path(GLPK_INCLUDE_DIR glpk.h REQUIRED)
set(sources balls.c critical.c distance.c primitive.c linear_program.c strict.c)

add_library(skoro_exact STATIC ${sources})
target_include_directories(skoro_exact PRIVATE ${GLPK_INCLUDE_DIR})
target_link_libraries(skoro_exact PUBLIC skoro_core PRIVATE ${GLPK_LIBRARY})

add_library(skoro_exact_shared SHARED ${sources})
target_include_directories(skoro_exact_shared PRIVATE ${GLPK_INCLUDE_DIR})
target_link_libraries(skoro_exact_shared PRIVATE skoro_core ${GLPK_LIBRARY} INTERFACE skoro_shared)
# The shared library holds a private copy of the core, and exports none of that copy.
target_link_options(skoro_exact_shared PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(skoro_exact_shared PROPERTIES OUTPUT_NAME skoro-exact EXPORT_NAME exact
                      VERSION ${PROJECT_VERSION} SOVERSION 0)
