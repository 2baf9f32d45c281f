# Defines the target OpenMP::OpenMP_CXX if OpenMP is available.

# Apple's compiler has no OpenMP runtime. Homebrew's libomp supplies one, but it is keg-only, which
# means that it is not linked into Homebrew's prefix. Its own folder is searched after all others.
set(libomp_prefixes "")
if(APPLE)
  set(libomp_prefixes $ENV{HOMEBREW_PREFIX} /opt/homebrew /usr/local)
  list(TRANSFORM libomp_prefixes APPEND /opt/libomp)
endif()
list(APPEND CMAKE_SYSTEM_PREFIX_PATH ${libomp_prefixes})
find_package(OpenMP COMPONENTS CXX)
