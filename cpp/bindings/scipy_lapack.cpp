#include <string>
#include <string_view>

#include "common.hpp"
#include "fiedler/linalg/backend.hpp"

namespace fiedler::bindings {
namespace {

// A capsule's name is its C signature, which shows the width of the integers. If they are not of
// type `int`, the routine stays unset, and Eigen is used in its place.
template <class Routine>
void take(Routine& routine, const char* library, const char* name) {
  const py::dict table = py::module_::import(library).attr("__pyx_capi__");
  if (!table.contains(name)) return;
  const auto capsule = table[name].cast<py::capsule>();
  const std::string_view signature = capsule.name();
  if (signature.find("char *, int *") == std::string_view::npos) return;
  routine = reinterpret_cast<Routine>(capsule.get_pointer());
}

}  // namespace

void install_scipy_lapack() {
  const char* blas = "scipy.linalg.cython_blas";
  const char* lapack = "scipy.linalg.cython_lapack";
  Lapack routines;
  take(routines.sgemm, blas, "sgemm");
  take(routines.dgemm, blas, "dgemm");
  take(routines.dpotrf, lapack, "dpotrf");
  take(routines.dtrtri, lapack, "dtrtri");
  take(routines.dsyevd, lapack, "dsyevd");
  install_lapack(routines);
}

}  // namespace fiedler::bindings
