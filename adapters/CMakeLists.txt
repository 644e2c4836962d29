# Each library is looked up alone. In one call, a library in its own prefix would supply its headers,
# while the system's copy would be found first in another library's folder, and linked.
foreach(name libzmq jansson yaml-0.1 libmosquitto libmicrohttpd libssl libcrypto zlib expat
             libzip libnats)
  pkg_check_modules(${name} REQUIRED IMPORTED_TARGET ${name})
  list(APPEND libraries PkgConfig::${name})
  # CMake 3.25 rewrites -isystem flags, and forgets to cache the result. The flags of the second
  # configure would then differ from the first, and everything would be compiled again.
  foreach(part CFLAGS_OTHER INCLUDE_DIRS)
    set(${name}_${part} "${${name}_${part}}" CACHE INTERNAL "")
  endforeach()
endforeach()
# msgpack-c has had three names, and the pkg-config file of version 6.0 has a wrong include path.
find_library(MSGPACK_LIBRARY NAMES msgpack-c msgpackc REQUIRED)
find_path(MSGPACK_INCLUDE_DIR msgpack.h REQUIRED)

# matio is not linked, but loaded for a MAT file alone, in the version whose header was compiled in.
pkg_check_modules(MATIO REQUIRED matio)
find_library(MATIO_LIBRARY matio HINTS ${MATIO_LIBRARY_DIRS} REQUIRED)
file(REAL_PATH ${MATIO_LIBRARY} matio_file)
string(REGEX REPLACE ".*\\.so\\.([0-9]+).*" "\\1" MATIO_ABI ${matio_file})
set(MATIO_ABI ${MATIO_ABI} PARENT_SCOPE)
set_source_files_properties(recording/mat/library.c PROPERTIES
  INCLUDE_DIRECTORIES "${MATIO_INCLUDE_DIRS}" COMPILE_DEFINITIONS MATIO_SONAME="libmatio.so.${MATIO_ABI}")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(skoro_adapters STATIC ${sources})
target_include_directories(skoro_adapters PUBLIC ${PROJECT_SOURCE_DIR})
target_include_directories(skoro_adapters SYSTEM PUBLIC ${MSGPACK_INCLUDE_DIR})
target_compile_definitions(skoro_adapters PUBLIC _GNU_SOURCE)
target_link_libraries(skoro_adapters PUBLIC ${libraries} ${MSGPACK_LIBRARY} Threads::Threads
  ${CMAKE_DL_LIBS} m)
