target_sources(dkf_objects PRIVATE
  belief.cpp
  direct_step.cpp
  exact.cpp
  gaps.cpp
  general_step.cpp
  plan.cpp
  probe.cpp
  quick_plan.cpp
  reduction.cpp
  system.cpp
  tuned_step.cpp
)
