target_sources(dkf_objects PRIVATE
  conditions.cpp
  finite.cpp
  infinite.cpp
  law.cpp
  steering.cpp
)
