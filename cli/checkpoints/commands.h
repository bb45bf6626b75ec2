// `put`, `get`, `ls`, `verify` and `rm`, with their arguments parsed.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cli/options/global_options.h"
#include "client/connection/setting_flags.h"

namespace ckpt::cli {

int put_files(const GlobalOptions& global, const std::string& job, const std::vector<std::string>& paths,
              const client::SettingFlags& settings);
// Version 0 is the newest for `get`, and all for `verify` and `rm`.
int get_files(const GlobalOptions& global, const std::string& job, std::uint64_t version, const std::string& folder,
              const client::SettingFlags& settings);
int list_checkpoints(const GlobalOptions& global, const std::string& job);
int list_remote_checkpoints(const GlobalOptions& global, const std::string& job);
int verify_job(const GlobalOptions& global, const std::string& job, std::uint64_t version);
int remove_job(const GlobalOptions& global, const std::string& job, std::uint64_t version);

}  // namespace ckpt::cli
