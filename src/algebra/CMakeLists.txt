target_sources(dkf_objects PRIVATE
  division.cpp
  expressions.cpp
  extended.cpp
  stein.cpp
)
