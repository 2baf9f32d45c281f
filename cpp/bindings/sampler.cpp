#include "common.hpp"

namespace fiedler::bindings {

void bind_sampler(py::module_& /*module*/) {}

}  // namespace fiedler::bindings
