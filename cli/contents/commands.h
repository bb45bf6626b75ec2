// `inspect`, `export` and `import`, with their arguments parsed.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "cli/options/global_options.h"
#include "client/connection/setting_flags.h"

namespace ckpt::cli {

struct InspectOptions {
    std::string job;
    std::uint64_t version = 0;
    std::optional<unsigned> rank;
    std::string region;
    std::string file;
};
int inspect_checkpoint(const GlobalOptions& global, const InspectOptions& options,
                       const client::SettingFlags& settings);
int export_checkpoint(const GlobalOptions& global, const std::string& job, std::uint64_t version,
                      const std::string& folder, const client::SettingFlags& settings);
int import_checkpoint(const GlobalOptions& global, const std::string& job, const std::string& source,
                      const client::SettingFlags& settings);

}  // namespace ckpt::cli
