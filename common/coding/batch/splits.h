// The two ways to cut a batch into tasks for threads. The tasks point into the stripes.
#pragma once

#include <span>
#include <vector>

#include "common/coding/batch/elastic_pool.h"
#include "common/coding/batch/stripe_work.h"

namespace ckpt::coding {

// A task for each stripe. With too few of those for the threads, one for each range of a stripe's bytes, and then
// one for each hash.
std::vector<Stage> split_by_stripes(std::span<StripeWork> stripes, unsigned threads);

// A task for each step, phase after phase, and then one for each hash.
std::vector<Stage> split_by_rows(std::span<StripeWork> stripes);

}  // namespace ckpt::coding
