# The library, the headers, the source of the Fortran module, and a relocatable dkf.pc and CMake package.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/dkf)
set(fortran_dir ${CMAKE_INSTALL_INCLUDEDIR}/dkf/fortran)

install(TARGETS dkf EXPORT dkf-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/dkf TYPE INCLUDE FILES_MATCHING PATTERN "*.h")
install(DIRECTORY capi/fortran/ DESTINATION ${fortran_dir} FILES_MATCHING PATTERN "*.f90")

install(EXPORT dkf-targets NAMESPACE dkf:: DESTINATION ${package_dir})
configure_package_config_file(cmake/dkf-config.cmake.in package/dkf-config.cmake
  INSTALL_DESTINATION ${package_dir} PATH_VARS fortran_dir)
write_basic_package_version_file(package/dkf-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/package/dkf-config.cmake
  ${PROJECT_BINARY_DIR}/package/dkf-config-version.cmake cmake/dkf-fortran.cmake DESTINATION ${package_dir})

# dkf.pc finds everything from its own place. The libraries behind a static libdkf are never private.
set(pc_dir ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
file(RELATIVE_PATH pc_to_prefix ${pc_dir} ${CMAKE_INSTALL_PREFIX})
string(REGEX REPLACE "/$" "" pc_to_prefix ${pc_to_prefix})
file(RELATIVE_PATH pc_libdir ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH pc_includedir ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
set(pc_requires "")
set(pc_libraries "")
if(NOT DKF_SHARED)
  set(pc_requires libhwy)
  list(TRANSFORM dkf_runtime PREPEND -l OUTPUT_VARIABLE runtime_flags)
  string(JOIN " " pc_libraries ${dkf_orderings} ${LAPACK_LINKER_FLAGS} ${LAPACK_LIBRARIES} ${runtime_flags})
endif()
configure_file(cmake/dkf.pc.in package/dkf.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/package/dkf.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
