cmake_minimum_required(VERSION 3.28.0...3.28.0 FATAL_ERROR)

# The catalogue wants this name for the extension, and SlicerRockCT for its repository.
project(RockCT)

# Resources/package_extension.py reads these too: keep each value one quoted string.
set(EXTENSION_CONTRIBUTORS "The RockCT contributors")
set(EXTENSION_DESCRIPTION "Turns CT scans of rock into petrophysical properties, such as logs of density and porosity along a core, and permeability tensors. The optional six-subvolume route to the tensor is covered by patent EP 2 368 106, which may be in force until 2029. Its American counterpart is US 8,081,802.")
set(EXTENSION_DEPENDS "NA")

# Set at publication, as docs/publishing.md describes.
set(EXTENSION_HOMEPAGE "" CACHE STRING "Address of the home page")
set(EXTENSION_ICONURL "" CACHE STRING "Address of Resources/Icons/RockCT.png")
set(EXTENSION_SCREENSHOTURLS "" CACHE STRING "Addresses of screenshots, separated by spaces")

# Slicer leaves an empty address blank without a word.
foreach(address IN ITEMS EXTENSION_HOMEPAGE EXTENSION_ICONURL EXTENSION_SCREENSHOTURLS)
  if("${${address}}" STREQUAL "")
    message(STATUS "${address} is empty: set it before submitting to the catalogue")
  endif()
endforeach()

set(EXTENSION_LICENSE_FILE "${CMAKE_CURRENT_SOURCE_DIR}/LICENSE.txt")
set(EXTENSION_README_FILE "${CMAKE_CURRENT_SOURCE_DIR}/README.md")
file(READ "${CMAKE_CURRENT_SOURCE_DIR}/Resources/RockCT.json" catalogue_entry)
string(JSON EXTENSION_CATEGORY GET "${catalogue_entry}" category)

find_package(Slicer REQUIRED)
include(${Slicer_USE_FILE})

# Globbed, so that a new file cannot be missed. Resources/package_extension.py skips the same files.
function(rockct_files_under folder result)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" "${folder}/*")
  list(FILTER files EXCLUDE REGEX "/\\.|/__pycache__/|~$|/Icons/.*\\.svg$")
  set(${result} ${files} PARENT_SCOPE)
endfunction()

add_subdirectory(src)
add_subdirectory(RockStatic)
add_subdirectory(RockPermeability)
add_subdirectory(RockDynamic)
add_subdirectory(RockPorosity)
## NEXT_MODULE

install(
  FILES "${EXTENSION_LICENSE_FILE}"
  DESTINATION "${Slicer_INSTALL_ROOT}${Slicer_BUNDLE_EXTENSIONS_LOCATION}${Slicer_SHARE_DIR}"
  COMPONENT RuntimeLibraries
  )

include(${Slicer_EXTENSION_GENERATE_CONFIG})
include(${Slicer_EXTENSION_CPACK})
