# Finds AMD and COLAMD, the fill-reducing orderings of SuiteSparse. Before version 7 they have no CMake package.
# Both are under the BSD licence. Most other parts of SuiteSparse are under the GPL, and must not be linked.
find_path(DKF_ORDERINGS_INCLUDE_DIR colamd.h PATH_SUFFIXES suitesparse REQUIRED)
set(dkf_orderings "")
foreach(name amd colamd suitesparseconfig)
  find_library(DKF_${name}_LIBRARY ${name} REQUIRED)
  list(APPEND dkf_orderings ${DKF_${name}_LIBRARY})
endforeach()
