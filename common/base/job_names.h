// Job names, and the ones under which `ckpt run` stores a job's files. Those are ordinary checkpoints, coded and
// repaired like any other, but `ls` leaves them out.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/base/ids.h"

namespace ckpt::base {

constexpr std::string_view internal_prefix = ".ckpt/";
constexpr std::string_view shipment_prefix = ".ckpt/in/";
// What other clusters store here, and a checkpoint on its way back from them.
constexpr std::string_view parcel_prefix = ".ckpt/peer/";
constexpr std::string_view recall_prefix = ".ckpt/recall/";

// Both throw Code::invalid. The first takes internal names too.
void check_job_name(std::string_view name);
void check_users_job_name(std::string_view name);

// The program and the inputs of one `ckpt run`.
std::string shipment_name(const RunId& run);

// What one rank of one attempt left behind.
struct OutputName {
    std::string job{};
    std::uint64_t attempt = 0;
    std::uint32_t rank = 0;

    std::string text() const;
    static std::optional<OutputName> parse(std::string_view name);
};

// For a message: "version 3 of job 'heat'", or what an internal name stands for.
std::string describe_version(std::string_view job, std::uint64_t version);

}  // namespace ckpt::base
