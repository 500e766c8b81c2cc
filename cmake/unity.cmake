# Unity builds for the presets, which load this file as CMAKE_PROJECT_INCLUDE.
#
# Up to twelve files of one folder make a unit. Units never span folders, so file-local names need
# only differ within a folder, and a new file does not reshuffle the other folders' units.

function(episeries_group_sources target)
  get_target_property(sources ${target} SOURCES)
  get_target_property(base ${target} SOURCE_DIR)
  foreach(source IN LISTS sources)
    get_filename_component(source "${source}" ABSOLUTE BASE_DIR "${base}")
    get_filename_component(folder "${source}" DIRECTORY)
    file(RELATIVE_PATH folder "${PROJECT_SOURCE_DIR}" "${folder}")
    string(MAKE_C_IDENTIFIER "${folder}" folder)
    list(APPEND seen_${folder} x)
    list(LENGTH seen_${folder} count)
    math(EXPR batch "(${count} - 1) / 12")
    set_source_files_properties("${source}" TARGET_DIRECTORY ${target}
                                PROPERTIES UNITY_GROUP ${folder}_${batch})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  # GCC takes a .cpp file inside a unit for a header, and then objects to its file-local types.
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
endfunction()

function(episeries_group_targets directory)
  get_directory_property(targets DIRECTORY "${directory}" BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    if(NOT type MATCHES "UTILITY|INTERFACE_LIBRARY")
      episeries_group_sources(${target})
    endif()
  endforeach()
  get_directory_property(children DIRECTORY "${directory}" SUBDIRECTORIES)
  foreach(child IN LISTS children)
    episeries_group_targets("${child}")
  endforeach()
endfunction()

if(CMAKE_UNITY_BUILD)
  cmake_language(DEFER CALL episeries_group_targets "${PROJECT_SOURCE_DIR}")
endif()
