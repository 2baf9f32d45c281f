#pragma once

#include <cstddef>
#include <functional>

namespace fiedler {

// Calls piece(k) for each k below `count`, on this thread and on up to thread_count() − 1 workers
// that belong to it. Pieces must not throw. A call from within a piece stays on its thread.
//
// An OpenMP loop ends only when every thread has reached its barrier, which on a busy machine
// costs a time slice of the scheduler for each loop. Here the caller runs every piece that no
// worker has begun, so it never waits for a thread that has no work.
void run_on_workers(std::ptrdiff_t count, const std::function<void(std::ptrdiff_t)>& piece);

}  // namespace fiedler
