find_package(fmt 9 REQUIRED)
find_package(tomlplusplus 3.3 REQUIRED)
find_package(Eigen3 3.4 REQUIRED)
find_package(Threads REQUIRED)

# The built-in machines are compiled in, so that the program needs no files beside it.
file(GLOB machine_files CONFIGURE_DEPENDS machines/*.toml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${machine_files})
foreach(file IN LISTS machine_files)
  cmake_path(GET file STEM name)
  file(READ ${file} text)
  string(APPEND machine_entries "      {\"${name}\", R\"toml(${text})toml\"},\n")
endforeach()
configure_file(src/machine/built_in_machines.cpp.in built_in_machines.cpp @ONLY)

include(src/report/page_assets.cmake)

quadrant_sources(sources src)
add_library(quadrant STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/built_in_machines.cpp
            ${CMAKE_CURRENT_BINARY_DIR}/page_assets.cpp)
add_library(Quadrant::quadrant ALIAS quadrant)
target_compile_features(quadrant PUBLIC cxx_std_20)
target_include_directories(quadrant PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                           PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(quadrant PUBLIC quadrant_protocol fmt::fmt
                      PRIVATE tomlplusplus::tomlplusplus Threads::Threads
                              $<BUILD_INTERFACE:Eigen3::Eigen>)
quadrant_warnings(quadrant)
quadrant_batch(quadrant)

# These loops are all of small fixed sizes, and are far quicker unrolled, with four roots at a time.
if(NOT QUADRANT_SANITIZE)
  set_source_files_properties(src/path/optimiser.cpp src/path/fairing.cpp src/path/timing.cpp
                              PROPERTIES COMPILE_OPTIONS "$<$<CONFIG:Release>:-O3>;-fno-math-errno")
endif()
