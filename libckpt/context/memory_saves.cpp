#include "libckpt/context/memory_saves.h"

#include "common/base/digest.h"
#include "common/base/log.h"
#include "common/launch/rank_environment.h"

namespace ckpt::context {

using Call = memory::ParityRanks::Call;

void MemorySaves::announce(Call call) {
    if (parity_ranks_) parity_ranks_->announce(call);
}

std::optional<schemas::MemoryStamp> MemorySaves::open(const store::ClientConfig& config,
                                                      const std::optional<store::DataKey>& key,
                                                      const std::function<schemas::MemoryStamp()>& floor) {
    const store::Settings& settings = config.settings;
    const auto cadence =
        team_.first_of<schemas::MemoryCadence>("ckpt_open", [&]() -> std::optional<schemas::MemoryCadence> {
            if (team_.rank() != 0 || (!settings.memory && !parity_ranks_)) return std::nullopt;
            return schemas::MemoryCadence{settings.memory_every.time.count(), settings.memory_every.steps};
        });
    if (!cadence) return std::nullopt;
    cadence_ = {base::Duration(cadence->nanoseconds), cadence->steps};

    // A rank's key is new in each attempt, and the folder that the EM names is the run's own anyway.
    const std::optional<launch::RankEnvironment> rank = launch::read_rank_environment();
    const std::string user = rank && rank->is_managed() ? "" : config.access.identity.keys.public_key.hex();
    announce(Call::open);
    level_.emplace(
        parity_ranks_ ? parity_ranks_->everyone() : team_, team_.size(),
        schemas::MemorySetup{settings.memory.value_or(schemas::MemoryCode::copy), settings.memory_group,
                             base::digest_of(base::bytes_of(user + (key ? key->id().hex() : "") + settings.job))});
    announce(Call::recover);
    const std::optional<schemas::MemoryStamp> recovered = level_->recover(floor);
    is_newest_ = recovered.has_value();
    return recovered;
}

void MemorySaves::save(std::string_view call, const schemas::SaveKey& after, const Contents& contents) {
    announce(Call::save);
    level_->save(parity_ranks_ ? memory::Level::shared_call : call, {after.attempt, after.sequence}, contents);
    is_newest_ = true;
    is_failing_ = false;
}

void MemorySaves::try_to_save(std::string_view call, const schemas::SaveKey& after, const Contents& contents) {
    try {
        save(call, after, contents);
    } catch (const base::Error& error) {
        if (error.code() != base::Code::no_space) throw;
        if (!std::exchange(is_failing_, true) && team_.rank() == 0)
            base::log_warning("a checkpoint was not saved in memory: {}", error.what());
    }
}

}  // namespace ckpt::context
