target_sources(dkf_objects PRIVATE
  continuous.cpp
  flow.cpp
  split.cpp
  units.cpp
)
