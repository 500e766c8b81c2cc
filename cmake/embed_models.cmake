# Writes models/*.epi as a table of string literals, so the program needs no files beside it.
file(GLOB model_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/models/*.epi)
set(model_table "")
foreach(model_file IN LISTS model_files)
  get_filename_component(model_name ${model_file} NAME_WE)
  file(READ ${model_file} model_text)
  string(APPEND model_table "{\"${model_name}\", R\"epi(${model_text})epi\"},\n")
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${model_files})
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/builtin_models.inc
     CONTENT "@model_table@" @ONLY)
