// How a job is checkpointed. Each setting can come from the config, the environment, or options, in rising order.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "common/base/clock.h"
#include "common/base/config/config_file.h"
#include "common/segment/schedule.h"
#include "libckpt/store/data_key.h"
#include "schemas/catalog.h"
#include "schemas/memory.h"

namespace ckpt::store {

// Either a time or a number of steps.
struct Cadence {
    base::Duration time{};
    std::uint64_t steps = 0;
};

// Every function throws Code::invalid, naming the setting and where it came from.
struct Settings {
    std::string job{};
    std::string scheme = "auto";
    std::optional<base::Duration> every{};     // nothing means "auto"
    std::optional<base::Duration> patience{};  // how long to wait for a manager that cannot be reached
    bool partial = false;                      // a restore may leave stored regions out
    bool incremental = true;
    bool compress = false;
    bool sync = false;  // no snapshot: a save blocks until it is committed
    int signal = 0;     // on which the next step saves and returns CKPT_STOP
    segment::TransferPolicy transfer{};
    schemas::RemotePolicy remote{};
    base::Path key_file{};
    std::optional<DataKey> key{};  // given directly, and then used in place of the file
    std::optional<schemas::MemoryCode> memory{};
    unsigned memory_group = 8;
    Cadence memory_every{std::chrono::seconds(10)};

    std::map<std::string, std::string> given{};  // by environment variable

    void set(std::string_view key, const std::string& value);

    std::optional<DataKey> load_key() const;

    // The [checkpoint] section.
    void apply_config(const base::ConfigTable& file);
    // CKPT_SCHEME and so on.
    void apply_environment();
    // "job=heat scheme=ida:8+2". A value with spaces goes in single or double quotes.
    void apply_options(std::string_view options);

    // Hands the settings that were given on to another process, as apply_environment() will read them.
    void export_to(std::map<std::string, std::string>& environment) const;
};

// The value of `every` that means no saves by the clock.
constexpr base::Duration never = std::chrono::hours(24 * 365 * 100);

}  // namespace ckpt::store
