# The metadata as CMake evaluates it, for comparison with what the packaging script reads.
set(lines "")
foreach(key IN ITEMS category contributors depends description homepage iconurl screenshoturls)
  string(TOUPPER "EXTENSION_${key}" variable)
  string(APPEND lines "${key} ${${variable}}\n")
endforeach()
file(WRITE "${CMAKE_BINARY_DIR}/${PROJECT_NAME}.s4ext" "${lines}")
install(FILES "${CMAKE_BINARY_DIR}/${PROJECT_NAME}.s4ext" DESTINATION "${Slicer_SHARE_DIR}")
