target_sources(dkf_objects PRIVATE
  checkpoint.cpp
  checkpoint_1_1.cpp
  stored_history.cpp
)
