#include "libckpt/memory/parity_ranks.h"

#include "common/base/result.h"
#include "libckpt/memory/level.h"

namespace ckpt::memory {
namespace {

using Call = ParityRanks::Call;

Call hear(team::Team& everyone, const std::string& said) {
    return static_cast<Call>(everyone.all_gather("the memory level", said).at(0).at(0));
}

}  // namespace

ParityRanks::~ParityRanks() {
    base::capture([&] { announce(Call::close); });  // after MPI_Finalize there is nobody to tell
}

void ParityRanks::announce(Call call) {
    hear(*everyone_, std::string(1, static_cast<char>(call)));
}

// The workers get the same errors, and it is they who decide what follows.
void hold_parity(team::Team& everyone, unsigned workers) {
    std::optional<Level> level;
    for (Call call = hear(everyone, ""); call != Call::close; call = hear(everyone, "")) {
        base::capture([&] {
            if (call == Call::open) level.emplace(everyone, workers, schemas::MemorySetup{});
            if (call == Call::recover) level->recover(nullptr);
            if (call == Call::save) level->save(Level::shared_call, {}, nullptr);
            return true;
        });
    }
}

}  // namespace ckpt::memory
