# A user's static library that links dkf::fortran and is installed with a package of its own.
# With CONSUMER, this is instead a project that uses that package.
cmake_minimum_required(VERSION 3.22)
project(wrapper LANGUAGES Fortran)

if(CONSUMER)
  find_package(wrapper REQUIRED)
  add_executable(consumer consumer.f90)
  target_link_libraries(consumer PRIVATE wrapper::wrapper)
else()
  find_package(dkf REQUIRED)
  add_library(wrapper STATIC wrapper.f90)
  target_link_libraries(wrapper PRIVATE dkf::fortran)
  install(TARGETS wrapper EXPORT wrapper-targets)
  install(EXPORT wrapper-targets NAMESPACE wrapper:: DESTINATION lib/cmake/wrapper)
  install(FILES wrapper-config.cmake DESTINATION lib/cmake/wrapper)
endif()
