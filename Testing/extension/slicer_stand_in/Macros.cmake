include(CTest)

# Like Slicer's macro: building copies the named files, and installing takes those copies.
function(slicerMacroBuildScriptedModule)
  cmake_parse_arguments(module "WITH_GENERIC_TESTS" "NAME" "SCRIPTS;RESOURCES" ${ARGN})
  if(module_UNPARSED_ARGUMENTS OR NOT module_NAME OR NOT module_SCRIPTS)
    message(FATAL_ERROR "Expected NAME and SCRIPTS, got: ${ARGN}")
  endif()
  set(folder "${CMAKE_BINARY_DIR}/${Slicer_QTSCRIPTEDMODULES_LIB_DIR}")
  set(copies "")
  foreach(name IN LISTS module_SCRIPTS module_RESOURCES)
    set(source "${CMAKE_CURRENT_SOURCE_DIR}/${name}")
    add_custom_command(
      OUTPUT "${folder}/${name}"
      DEPENDS "${source}"
      COMMAND "${CMAKE_COMMAND}" -E copy "${source}" "${folder}/${name}"
      VERBATIM
      )
    list(APPEND copies "${folder}/${name}")
  endforeach()
  add_custom_target(Copy${module_NAME} ALL DEPENDS ${copies})
  install(DIRECTORY "${folder}/" DESTINATION "${Slicer_QTSCRIPTEDMODULES_LIB_DIR}")
endfunction()

# Registered under Slicer's name for it, to be listed but not run.
function(slicer_add_python_unittest)
  cmake_parse_arguments(test "" "SCRIPT" "" ${ARGN})
  if(NOT EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/${test_SCRIPT}")
    message(FATAL_ERROR "No such test script: ${test_SCRIPT}")
  endif()
  cmake_path(GET test_SCRIPT STEM name)
  add_test(NAME py_${name} COMMAND "${CMAKE_COMMAND}" -E false)
endfunction()
