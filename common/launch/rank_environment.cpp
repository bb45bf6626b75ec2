#include "common/launch/rank_environment.h"

#include <limits>

#include "common/base/limits.h"
#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::launch {

void export_rank_environment(const RankEnvironment& rank, base::Environment& variables) {
    if (rank.is_managed()) variables["CKPT_JOB"] = rank.key.job;
    variables["CKPT_ATTEMPT"] = std::to_string(rank.key.attempt);
    variables["CKPT_RANK"] = std::to_string(rank.key.rank);
    variables["CKPT_SIZE"] = std::to_string(rank.size);
    variables["CKPT_CREDENTIAL"] = rank.identity.keys.secret_key.hex();
    variables["CKPT_INSECURE"] = rank.identity.insecure ? "1" : "0";
    variables["CKPT_LAUNCHER"] = rank.launcher.address;
    variables["CKPT_LAUNCHER_KEY"] = rank.launcher.key.hex();
    variables["CKPT_NODE"] = rank.node;
    variables["CKPT_NOTICE"] = rank.notice;
    variables["CKPT_MEMORY_NAME"] = rank.memory;
    variables["CKPT_RESTORE_VERSION"] = std::to_string(rank.restore_version);
}

std::optional<RankEnvironment> read_rank_environment() {
    using base::environment_value;
    if (environment_value("CKPT_LAUNCHER").empty()) return std::nullopt;
    const auto number = [](const char* name, std::uint64_t least, std::uint64_t most) {
        return base::parse_count(environment_value(name), least, most);
    };
    constexpr std::uint64_t any = std::numeric_limits<std::int64_t>::max();
    try {
        RankEnvironment rank;
        rank.size = number("CKPT_SIZE", 1, base::max_ranks);
        rank.key.rank = number("CKPT_RANK", 0, rank.size - 1);
        rank.key.attempt = number("CKPT_ATTEMPT", 0, any);
        if (rank.is_managed()) rank.key.job = environment_value("CKPT_JOB");
        rank.identity = {net::parse_secret_key(environment_value("CKPT_CREDENTIAL")),
                         number("CKPT_INSECURE", 0, 1) == 1};
        rank.launcher = {environment_value("CKPT_LAUNCHER"),
                         net::parse_public_key(environment_value("CKPT_LAUNCHER_KEY"))};
        rank.node = environment_value("CKPT_NODE");
        rank.notice = environment_value("CKPT_NOTICE");
        rank.memory = environment_value("CKPT_MEMORY_NAME");
        rank.restore_version = number("CKPT_RESTORE_VERSION", 0, any);
        return rank;
    } catch (const base::Error& error) {
        base::fail(base::Code::invalid, "the launcher's CKPT_ variables have been changed: {}", error.what());
    }
}

}  // namespace ckpt::launch
