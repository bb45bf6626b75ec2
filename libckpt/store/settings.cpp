#include "libckpt/store/settings.h"

#include <algorithm>
#include <array>

#include "common/base/choices.h"
#include "common/base/job_names.h"
#include "common/base/os/child_process.h"
#include "common/base/text.h"
#include "common/base/typed_text.h"
#include "common/base/units.h"
#include "common/coding/scheme.h"
#include "libckpt/store/remote_policy.h"

namespace ckpt::store {
namespace {

using base::Code;
using base::is_keyword;
using base::parse_switch;

// Whether a path is the word for no file. A word that only resembles it is taken for a file's name.
bool is_none(const std::string& value) {
    return base::typed_word(value) == "none";
}

std::optional<schemas::MemoryCode> parse_memory_code(const std::string& value) {
    using schemas::MemoryCode;
    const std::string word = base::typed_word(value);
    if (word == "none" || word == "off" || word == "false") return std::nullopt;
    if (word == "xor") return MemoryCode::parity;
    for (const auto code : {MemoryCode::parity, MemoryCode::rdp, MemoryCode::bcode, MemoryCode::rs}) {
        if (word == name_of(code)) return code;
    }
    const auto meant = base::nearest_choice(word.substr(0, word.find(':')), {"xor", "rdp", "bcode", "rs", "none"});
    base::fail(Code::invalid, "{} is none of xor, rdp, bcode, rs and none{}{}", base::quote(value),
               word.find(':') != std::string::npos ? "; the width is memory_group" : "",
               meant ? fmt::format("; did you mean {}?", *meant) : "");
}

Cadence parse_cadence(const std::string& value) {
    if (is_keyword(value, "never")) return {never};
    const std::string word = base::typed_word(value);
    if (word.ends_with("steps") || word.ends_with("step"))
        return {.steps = base::parse_count(base::trim(word.substr(0, word.rfind("step"))), 1, UINT32_MAX)};
    if (word.find_first_not_of("0123456789") == std::string::npos && word != "0")
        base::fail(Code::invalid, "write {0}steps, or {0}s for seconds", word);
    const std::size_t digits = std::min(word.find_first_not_of("0123456789"), word.size());
    if (base::nearest_choice(word.substr(digits), {"secs", "steps"}) == "steps")
        base::fail(Code::invalid, "{} is not understood; did you mean {}steps?", base::quote(value),
                   word.substr(0, digits));
    const base::Duration time = base::parse_duration(value);
    return time > base::Duration::zero() ? Cadence{time} : Cadence{.steps = 1};
}

struct Setting {
    const char* key;
    const char* variable;
    void (*set)(Settings&, const std::string&);
};

constexpr auto all_settings = std::to_array<Setting>({
    {"job", "CKPT_JOB",
     [](Settings& settings, const std::string& value) {
         base::check_users_job_name(value);
         settings.job = value;
     }},
    {"scheme", "CKPT_SCHEME",
     [](Settings& settings, const std::string& value) {
         settings.scheme = coding::is_automatic(value) ? "auto" : to_string(coding::parse_scheme(value));
     }},
    {"every", "CKPT_EVERY",
     [](Settings& settings, const std::string& value) {
         if (is_keyword(value, "auto")) return settings.every.reset();
         settings.every = is_keyword(value, "never") ? never : base::parse_duration(value);
     }},
    {"patience", "CKPT_PATIENCE",
     [](Settings& settings, const std::string& value) { settings.patience = base::parse_duration(value); }},
    {"partial", "CKPT_PARTIAL",
     [](Settings& settings, const std::string& value) { settings.partial = parse_switch(value); }},
    {"incremental", "CKPT_INCREMENTAL",
     [](Settings& settings, const std::string& value) { settings.incremental = parse_switch(value); }},
    {"compress", "CKPT_COMPRESS",
     [](Settings& settings, const std::string& value) { settings.compress = parse_switch(value); }},
    {"sync", "CKPT_SYNC", [](Settings& settings, const std::string& value) { settings.sync = parse_switch(value); }},
    {"signal", "CKPT_SIGNAL",
     [](Settings& settings, const std::string& value) {
         settings.signal = is_keyword(value, "none") ? 0 : base::parse_signal(std::string(base::trim_blanks(value)));
     }},
    {"transfer_order", "CKPT_TRANSFER_ORDER",
     [](Settings& settings, const std::string& value) { settings.transfer.order = segment::parse_order(value); }},
    {"transfer_block", "CKPT_TRANSFER_BLOCK",
     [](Settings& settings, const std::string& value) { settings.transfer.block_bytes = segment::parse_block_size(value); }},
    {"remote_every", "CKPT_REMOTE_EVERY",
     [](Settings& settings, const std::string& value) {
         settings.remote.every = is_keyword(value, "never") ? 0 : base::parse_count(value, 0, 1'000'000);
     }},
    {"remote_scheme", "CKPT_REMOTE_SCHEME",
     [](Settings& settings, const std::string& value) { settings.remote.scheme = parse_remote_scheme(value); }},
    {"memory", "CKPT_MEMORY", [](Settings& settings, const std::string& value) { settings.memory = parse_memory_code(value); }},
    {"memory_group", "CKPT_MEMORY_GROUP",
     [](Settings& settings, const std::string& value) { settings.memory_group = base::parse_count(value, 2, 64); }},
    {"memory_every", "CKPT_MEMORY_EVERY",
     [](Settings& settings, const std::string& value) { settings.memory_every = parse_cadence(value); }},
    {"key_file", "CKPT_KEY_FILE",
     [](Settings& settings, const std::string& value) {
         if (value.empty()) base::fail(Code::invalid, "the path is empty; for no key, write none");
         settings.key_file = is_none(value) ? "" : std::filesystem::absolute(value);
         settings.key.reset();
         settings.given.erase("CKPT_KEY");
     }},
    {"key", "CKPT_KEY", [](Settings& settings, const std::string& value) { settings.key = DataKey::parse(value); }},
});

void set_from(Settings& settings, std::string_view source, std::string_view key, const std::string& value) {
    try {
        settings.set(key, value);
    } catch (const base::Error& error) {
        base::fail(Code::invalid, "{}: {}", source, error.what());
    }
}

// Removes one value, quoted or not, from the front of `text`.
std::string take_value(std::string_view& text) {
    const bool quoted = text.starts_with('"') || text.starts_with('\'');
    const std::size_t end = quoted ? text.find(text[0], 1) : std::min(text.find_first_of(" \t\r\n"), text.size());
    if (end == std::string_view::npos)
        base::fail(Code::invalid, "the option value {} has no closing quote", base::printable(text));
    std::string value(quoted ? text.substr(1, end - 1) : text.substr(0, end));
    text = base::trim(text.substr(end + (quoted ? 1 : 0)));
    return value;
}

}  // namespace

void Settings::set(std::string_view key, const std::string& value) {
    std::vector<std::string> keys;
    for (const Setting& setting : all_settings) {
        keys.emplace_back(setting.key);
        if (key != setting.key) continue;
        setting.set(*this, value);
        // A rank starts in another folder.
        given[setting.variable] = key == "key_file" && !key_file.empty() ? key_file.native() : value;
        return;
    }
    base::fail(Code::invalid, "no such setting; {}", base::offer_choices(key, keys));
}

std::optional<DataKey> Settings::load_key() const {
    return key || key_file.empty() ? key : DataKey::load(key_file);
}

void Settings::apply_config(const base::ConfigTable& file) {
    const base::ConfigTable table = file.table("checkpoint");
    for (const std::string& key : table.keys()) {
        table.get(key, [&](const std::string& value) {
            set(key, key == "key_file" && !is_none(value) ? table.path(key)->native() : value);
            return true;
        });
    }
}

void Settings::apply_environment() {
    for (const Setting& setting : all_settings) {
        const std::string value = base::environment_value(setting.variable);
        if (!value.empty()) set_from(*this, setting.variable, setting.key, value);
    }
}

void Settings::export_to(std::map<std::string, std::string>& environment) const {
    environment.erase("CKPT_KEY");  // it would beat a key file that has overridden it here
    for (const auto& [variable, value] : given) environment[variable] = value;
}

void Settings::apply_options(std::string_view options) {
    for (options = base::trim(options); !options.empty();) {
        const std::size_t equals = options.find('=');
        const std::string key = base::typed_word(options.substr(0, equals));
        if (equals == std::string_view::npos)
            base::fail(Code::invalid, "the option {} is not key=value", base::quote(key));
        options = base::trim(options.substr(equals + 1));
        set_from(*this, "option " + base::quote(key), key, take_value(options));
    }
}

}  // namespace ckpt::store
