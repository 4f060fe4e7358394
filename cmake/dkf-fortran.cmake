# A .mod file belongs to one compiler, so dkf::fortran compiles the module inside the project that uses it.
function(dkf_add_fortran_target source)
  if(TARGET dkf::fortran OR NOT CMAKE_Fortran_COMPILER_LOADED)
    return()
  endif()
  set(modules "${CMAKE_CURRENT_BINARY_DIR}/dkf_modules")
  file(MAKE_DIRECTORY "${modules}")
  get_filename_component(parts "${source}" DIRECTORY)
  add_library(dkf_fortran STATIC EXCLUDE_FROM_ALL "${source}")
  set_target_properties(dkf_fortran PROPERTIES
    Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON)
  target_include_directories(dkf_fortran PRIVATE "${parts}" INTERFACE "${modules}")
  target_link_libraries(dkf_fortran PUBLIC dkf::dkf)
  # A project's install(EXPORT) names an imported target as it is. Through an alias it would demand dkf_fortran too.
  add_library(dkf::fortran INTERFACE IMPORTED GLOBAL)
  target_link_libraries(dkf::fortran INTERFACE dkf_fortran)
endfunction()
