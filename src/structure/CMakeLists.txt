target_sources(dkf_objects PRIVATE
  constraint_modes.cpp
  redundancy.cpp
  roundoff_entries.cpp
  unknown.cpp
  unobservable.cpp
  unobservable_fit.cpp
  unobservable_modes.cpp
  unobservable_staircase.cpp
)
