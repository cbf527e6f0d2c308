# The package goes beside the module files, which is where they look for it.
rockct_files_under(rockct package_files)

set(package_scripts ${package_files})
list(FILTER package_scripts INCLUDE REGEX "\\.py$")
set(package_resources ${package_files})
list(FILTER package_resources EXCLUDE REGEX "\\.py$")

slicerMacroBuildScriptedModule(
  NAME RockCTPackage
  SCRIPTS ${package_scripts}
  RESOURCES ${package_resources}
  )
