episeries_package(benchmark libbenchmark-dev)


# The peers get every advantage: they are compiled for this very CPU.
add_library(bench_peers SHARED peers/odeint.cpp peers/cvode.cpp)
# Boost.odeint copies its steppers before their work arrays are set, which GCC warns of.
target_compile_options(bench_peers PRIVATE -O3 -march=native -ffp-contract=fast
                       -Wno-uninitialized $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
target_link_libraries(bench_peers PRIVATE episeries_dependencies)

add_custom_target(benchmarks DEPENDS episeries_cli)
file(GLOB bench_sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS bench_sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE episeries_core benchmark::benchmark)
  add_dependencies(benchmarks ${name})
endforeach()
target_link_libraries(compiled_peers PRIVATE bench_peers)
target_compile_definitions(compiled_peers PRIVATE
                           EPISERIES_WORKLOADS="${CMAKE_CURRENT_SOURCE_DIR}/workloads/")
