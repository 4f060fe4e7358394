target_sources(dkf_objects PRIVATE
  equations.cpp
  model.cpp
  noise.cpp
  notice.cpp
)
