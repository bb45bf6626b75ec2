// Every command of `ckpt`, with its arguments parsed. Each returns its exit status, or throws.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/wrap/selection.h"
#include "common/base/clock.h"

namespace ckpt::cli {

struct Common {
    std::string config;
    bool json = false;
};

// Those of store::Settings that were given as flags, by key.
using SettingFlags = std::map<std::string, std::string>;

// The flag that gives a setting its value: key_file is --key-file.
inline std::string flag_for(std::string key) {
    std::ranges::replace(key, '_', '-');
    return "--" + key;
}

struct RunOptions {
    std::optional<unsigned> ranks;
    unsigned least_ranks = 0;  // set by a range
    std::string job;
    SettingFlags settings;
    std::vector<std::string> environment;
    std::vector<std::string> inputs;
    std::vector<std::string> outputs;
    std::string sweep;
    std::optional<std::string> launcher;
    std::optional<unsigned> retries;
    bool detach = false;
    std::vector<std::string> command;
};
int run_job(const Common& common, const RunOptions& options);

struct WrapOptions {
    std::string job;
    std::string folder;
    Patterns patterns;
    std::optional<std::string> resume;  // for the shell
    base::Duration settle = std::chrono::seconds(1);
    int checkpoint_exit_code = 85;  // HTCondor's
    int stop_exit_code = 0;
    SettingFlags settings;
    std::vector<std::string> command;
};
int wrap_program(const Common& common, const WrapOptions& options);

int list_jobs(const Common& common);
int show_logs(const Common& common, const std::string& job, bool follow);
int cancel_job(const Common& common, const std::string& job);

int put_files(const Common& common, const std::string& job, const std::vector<std::string>& paths,
              const SettingFlags& settings);
// Version 0 is the newest for `get`, and all for `verify` and `rm`.
int get_files(const Common& common, const std::string& job, std::uint64_t version, const std::string& folder,
              const SettingFlags& settings);
int list_checkpoints(const Common& common, const std::string& job);
int verify_job(const Common& common, const std::string& job, std::uint64_t version);
int remove_job(const Common& common, const std::string& job, std::uint64_t version);
int drain_node(const Common& common, const std::string& node, bool undo);
int recover_catalog(const Common& common, bool without_missing_nodes);

struct InspectOptions {
    std::string job;
    std::uint64_t version = 0;
    std::optional<unsigned> rank;
    std::string region;
    std::string file;
};
int inspect_checkpoint(const Common& common, const InspectOptions& options, const SettingFlags& settings);
int export_checkpoint(const Common& common, const std::string& job, std::uint64_t version, const std::string& folder,
                      const SettingFlags& settings);
int import_checkpoint(const Common& common, const std::string& job, const std::string& source,
                      const SettingFlags& settings);
int make_data_key(const Common& common, const std::string& key_file);

int run_manager(const Common& common);
int run_node(const Common& common);
int run_embedded_host(const std::string& folder);
int stage_rank(const std::vector<std::string>& arguments);
int run_launched_rank();
int show_identity(const Common& common, const std::string& key_file);

// With no length, until it is resumed.
int pause_node(const Common& common, std::optional<base::Duration> length);
int resume_node(const Common& common);

struct LocalClusterOptions {
    std::string folder;
    std::optional<unsigned> nodes;
    std::optional<unsigned> slots;
    bool insecure = false;
};
int cluster_up(const Common& common, const LocalClusterOptions& options);
int cluster_down(const Common& common, const std::string& folder);

}  // namespace ckpt::cli
