#include "common/coding/batch/splits.h"

#include <algorithm>

#include "common/coding/code.h"

namespace ckpt::coding {
namespace {

// Each thread gets several ranges, so that one that comes late or leaves early holds nobody up.
constexpr std::size_t ranges_per_thread = 4;
// Shorter runs defeat the prefetcher.
constexpr std::size_t range_unit_bytes = 4 * base::KiB;
static_assert(range_unit_bytes % piece_unit_bytes == 0);

Stage hashes_of(std::span<StripeWork> stripes) {
    Stage stage;
    for (StripeWork& stripe : stripes) {
        for (std::size_t i = 0; i < stripe.hash_count(); ++i) stage.emplace_back([&stripe, i] { stripe.run_hash(i); });
    }
    return stage;
}

Stage ranges_of(std::span<StripeWork> stripes, std::size_t ranges_per_stripe) {
    Stage stage;
    for (const StripeWork& stripe : stripes) {
        const Work& work = stripe.work();
        const std::size_t range_bytes =
            base::divide_up(work.cell_bytes(), ranges_per_stripe * range_unit_bytes) * range_unit_bytes;
        for (std::size_t offset = 0; offset < work.cell_bytes(); offset += range_bytes) {
            const std::size_t size = std::min(range_bytes, work.cell_bytes() - offset);
            stage.emplace_back([&work, offset, size] { work.run(offset, size); });
        }
    }
    return stage;
}

// Lists the steps stripe by stripe, so that the threads read the same inputs at about the same time.
Stage steps_of(std::span<StripeWork> stripes, Phase phase) {
    Stage stage;
    for (const StripeWork& stripe : stripes) {
        for (const Work::Step& step : stripe.work().steps()) {
            if (step.phase == phase)
                stage.emplace_back([&step, &stripe] { step.action(0, stripe.work().cell_bytes()); });
        }
    }
    return stage;
}

}  // namespace

std::vector<Stage> split_by_stripes(std::span<StripeWork> stripes, unsigned threads) {
    // Only a whole stripe can be hashed as it is coded, which is worth as much as a second thread.
    const bool is_few = std::ranges::any_of(stripes, &StripeWork::fuses) ? 2 * stripes.size() < threads
                                                                         : stripes.size() < threads * ranges_per_thread;
    if (threads > 1 && !stripes.empty() && is_few) {
        return {ranges_of(stripes, base::divide_up(threads * ranges_per_thread, stripes.size())), hashes_of(stripes)};
    }
    Stage stage;
    for (StripeWork& stripe : stripes) stage.emplace_back([&stripe] { stripe.run(); });
    return {stage};
}

std::vector<Stage> split_by_rows(std::span<StripeWork> stripes) {
    return {steps_of(stripes, Phase::first), steps_of(stripes, Phase::second), hashes_of(stripes)};
}

}  // namespace ckpt::coding
