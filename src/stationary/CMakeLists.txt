target_sources(dkf_objects PRIVATE
  gradient.cpp
  start.cpp
)
