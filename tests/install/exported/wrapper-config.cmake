include(CMakeFindDependencyMacro)
find_dependency(dkf)
include("${CMAKE_CURRENT_LIST_DIR}/wrapper-targets.cmake")
