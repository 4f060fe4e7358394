target_sources(dkf_objects PRIVATE
  constant.cpp
  gradient.cpp
  sensitivity.cpp
  share.cpp
)
