target_sources(dkf_objects PRIVATE
  decision.cpp
  innovation.cpp
  opening.cpp
  resolved.cpp
  update.cpp
  variables.cpp
)
