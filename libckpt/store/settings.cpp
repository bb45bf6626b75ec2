#include "libckpt/store/settings.h"

#include <algorithm>
#include <array>

#include "common/base/job_names.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "common/coding/scheme.h"

namespace ckpt::store {
namespace {

using base::Code;

bool parse_switch(const std::string& value) {
    const std::string word = base::lower_case(value);
    if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
    if (word == "false" || word == "no" || word == "off" || word == "0") return false;
    base::fail(Code::invalid, "{} is neither true nor false", base::quote(value));
}

struct Setting {
    const char* key;
    const char* variable;
    void (*set)(Settings&, const std::string&);
};

constexpr std::array<Setting, 5> all_settings = {{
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
         settings.every = base::lower_case(value) == "never" ? never : base::parse_duration(value);
     }},
    {"patience", "CKPT_PATIENCE",
     [](Settings& settings, const std::string& value) { settings.patience = base::parse_duration(value); }},
    {"partial", "CKPT_PARTIAL",
     [](Settings& settings, const std::string& value) { settings.partial = parse_switch(value); }},
}};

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
        given[setting.variable] = value;
        return;
    }
    base::fail(Code::invalid, "no such setting; the choices are {}", base::join(keys));
}

void Settings::apply_config(const base::ConfigTable& file) {
    const base::ConfigTable table = file.table("checkpoint");
    for (const std::string& key : table.keys()) {
        table.get(key, [&](const std::string& value) {
            set(key, value);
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
    for (const auto& [variable, value] : given) environment[variable] = value;
}

void Settings::apply_options(std::string_view options) {
    for (options = base::trim(options); !options.empty();) {
        const std::size_t equals = options.find('=');
        const std::string key = base::lower_case(base::trim(options.substr(0, equals)));
        if (equals == std::string_view::npos)
            base::fail(Code::invalid, "the option {} is not key=value", base::quote(key));
        options = base::trim(options.substr(equals + 1));
        set_from(*this, "option " + base::quote(key), key, take_value(options));
    }
}

}  // namespace ckpt::store
