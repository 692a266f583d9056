# cmake -S . -B build && cmake --build build && build/shaded_string
cmake_minimum_required(VERSION 3.19)
project(shaded_string CXX)

find_program(PVCORE pvcore REQUIRED)
execute_process(
  COMMAND "${PVCORE}" config --json OUTPUT_VARIABLE config COMMAND_ERROR_IS_FATAL ANY)
string(JSON include GET "${config}" include)
string(JSON library GET "${config}" library)
string(REGEX REPLACE "\\.dll$" ".lib" import_library "${library}")

add_library(pvcore SHARED IMPORTED)
set_target_properties(pvcore PROPERTIES
  IMPORTED_LOCATION "${library}"
  IMPORTED_IMPLIB "${import_library}"
  INTERFACE_INCLUDE_DIRECTORIES "${include}")

add_executable(shaded_string shaded_string.cpp)
target_compile_features(shaded_string PRIVATE cxx_std_11)
target_link_libraries(shaded_string PRIVATE pvcore)
