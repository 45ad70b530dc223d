cmake_minimum_required(VERSION 3.18...3.31)
project(grmkit LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

# Algorithms are templates, instantiated by the binding files. Those are kept small and apart, so
# that a change to one algorithm rebuilds one of them.
file(GLOB_RECURSE bindings CONFIGURE_DEPENDS grmkit/*.cpp)
set(loops ${bindings})
list(FILTER bindings INCLUDE REGEX /core/bindings/)
list(REMOVE_ITEM loops ${bindings})

# These cannot see Python's headers.
add_library(loops STATIC ${loops})
set_target_properties(loops PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_include_directories(loops PUBLIC grmkit)
target_link_libraries(loops PUBLIC Threads::Threads)
set(common <algorithm> <cmath> <deque> <functional> <string> <vector> grmkit/fst/core/fst.h)
target_precompile_headers(loops PRIVATE ${common})

nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS ${bindings})
target_link_libraries(_core PRIVATE loops)
target_precompile_headers(_core PRIVATE grmkit/fst/core/bindings/machine.h ${common})
if(TARGET nanobind-static)
  set_target_properties(nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endif()

if(NOT MSVC)
  # Fused multiply-adds would round differently from one platform to the next, and so reorder ties.
  target_compile_options(loops PUBLIC -Wall -Wextra -Wshadow -ffp-contract=off)
  # -O3 is slower to compile, and these loops wait on memory anyway.
  string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
else()
  target_compile_options(loops PUBLIC /utf-8 /bigobj)
endif()

option(GRMKIT_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
if(GRMKIT_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(loops PUBLIC ${sanitizers} -O1 -g1 -D_GLIBCXX_ASSERTIONS)
  target_link_options(loops PUBLIC ${sanitizers})
endif()

install(TARGETS _core LIBRARY DESTINATION grmkit)
install(DIRECTORY grammars DESTINATION grmkit PATTERN demo.sh EXCLUDE)
