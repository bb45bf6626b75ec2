#include "common/base/config/config_file.h"

#include <toml++/toml.h>

#include <algorithm>

#include "common/base/choices.h"
#include "common/base/config/text_file.h"
#include "common/base/config/typed_toml.h"
#include "common/base/text.h"
#include "common/base/typed_text.h"
#include "common/base/units.h"

namespace ckpt::base {
namespace {

std::string_view line_of(std::string_view text, std::size_t number) {
    for (; number > 1 && !text.empty(); --number) text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
    return text.substr(0, text.find('\n'));
}

toml::table parse_typed(const Path& file) {
    const std::string text = tidy_toml(read_typed_file(file));
    // The parser decodes ahead of what it parses, and would blame an earlier line for bad UTF-8. So check each line
    // first.
    for (std::size_t at = 0, number = 1; at < text.size(); ++number) {
        const std::string_view line = line_of(std::string_view(text).substr(at), 1);
        if (!is_utf8(line))
            fail(Code::invalid, "{}:{}: this line is not UTF-8; save the file as UTF-8", file.native(), number);
        at += line.size() + 1;
    }
    try {
        return toml::parse(text);
    } catch (const toml::parse_error& error) {
        const std::size_t number = error.source().begin.line;
        const std::string advice = error.description().find("cannot redefine") != std::string_view::npos
                                       ? "this is in the file already; keep only one of the two"
                                       : advice_for_toml(line_of(text, number));
        fail(Code::invalid, "{}:{}: {}", file.native(), number,
             advice.empty() ? printable(error.description()) : advice);
    }
}

}  // namespace

struct ConfigTable::State {
    Path file;
    std::shared_ptr<const toml::table> document;
    const toml::table* table = nullptr;  // null when the file lacks it
    std::string prefix;                  // "node.", for messages

    const toml::node* find(std::string_view key) const { return table != nullptr ? table->get(key) : nullptr; }

    ConfigTable child(const toml::table* inner, std::string_view key) const {
        return ConfigTable(std::make_shared<State>(State{file, document, inner, fmt::format("{}{}.", prefix, key)}));
    }
};

ConfigTable ConfigTable::load(const Path& file) {
    auto document = std::make_shared<const toml::table>(parse_typed(file));
    return ConfigTable(std::make_shared<State>(State{file, document, document.get(), ""}));
}

const Path& ConfigTable::file() const {
    return state_->file;
}

bool ConfigTable::has(std::string_view key) const {
    return state_->find(key) != nullptr;
}

ConfigTable ConfigTable::table(std::string_view key) const {
    const toml::node* node = state_->find(key);
    if (node != nullptr && !node->is_table())
        reject(key, fmt::format("write it as a section, [{}{}]", state_->prefix, key));
    return state_->child(node != nullptr ? node->as_table() : nullptr, key);
}

std::vector<ConfigTable> ConfigTable::tables(std::string_view key) const {
    const toml::node* node = state_->find(key);
    if (node == nullptr) return {};
    if (!node->is_array_of_tables()) reject(key, fmt::format("write each as a section, [[{}{}]]", state_->prefix, key));
    std::vector<ConfigTable> tables;
    for (const toml::node& element : *node->as_array()) tables.push_back(state_->child(element.as_table(), key));
    return tables;
}

std::vector<std::string> ConfigTable::keys() const {
    std::vector<std::string> keys;
    if (state_->table == nullptr) return keys;
    for (const auto& [key, value] : *state_->table) keys.emplace_back(key.str());
    return keys;
}

void ConfigTable::allow_only(std::initializer_list<std::string_view> allowed) const {
    for (const std::string& key : keys()) {
        if (std::ranges::find(allowed, key) != allowed.end()) continue;
        const Choices choices(allowed.begin(), allowed.end());
        const toml::node& node = *state_->find(key);
        const bool is_section = node.is_table() || node.is_array_of_tables();
        if (!is_section && state_->prefix.empty())
            reject(key, "a setting must stand below the name of its section, such as [cluster]");
        reject(key, fmt::format("no such {}; {}", is_section ? "section" : "setting", offer_choices(key, choices)));
    }
}

std::optional<std::string> ConfigTable::text(std::string_view key) const {
    const toml::node* node = state_->find(key);
    if (node == nullptr) return std::nullopt;
    if (node->is_string()) return std::string(trim_blanks(node->as_string()->get()));
    if (node->is_integer()) return std::to_string(node->as_integer()->get());
    if (node->is_boolean()) return node->as_boolean()->get() ? "true" : "false";
    if (node->is_floating_point()) return fmt::format("{}", node->as_floating_point()->get());
    reject(key, "write the value as text, in double quotes");
}

std::optional<std::vector<std::string>> ConfigTable::texts(std::string_view key) const {
    const toml::node* node = state_->find(key);
    if (node == nullptr) return std::nullopt;
    if (!node->is_array()) return std::vector{*text(key)};
    std::vector<std::string> texts;
    for (const toml::node& element : *node->as_array()) {
        if (!element.is_string()) reject(key, "write each item as text, in double quotes");
        texts.emplace_back(trim_blanks(element.as_string()->get()));
    }
    return texts;
}

std::optional<bool> ConfigTable::flag(std::string_view key) const {
    return get(key, parse_switch);
}

std::optional<std::uint64_t> ConfigTable::count(std::string_view key, std::uint64_t least, std::uint64_t most) const {
    return get(key, [&](const std::string& raw) { return parse_count(raw, least, most); });
}

std::optional<Path> ConfigTable::path(std::string_view key) const {
    return get(key, [&](const std::string& raw) {
        if (raw.empty()) fail(Code::invalid, "the path is empty");
        return std::filesystem::absolute(state_->file).parent_path() / raw;
    });
}

void ConfigTable::reject(std::string_view key, std::string_view reason) const {
    const toml::node* node = state_->find(key);
    if (node == nullptr && state_->prefix.empty()) {
        // A section that seems to be missing may only be misspelt.
        if (const auto typed = nearest_choice(key, keys()); typed && state_->find(*typed)->is_table())
            reject(*typed, fmt::format("no such section; did you mean {}?", key));
    }
    if (node == nullptr && !state_->prefix.empty()) node = state_->table;
    const std::string line = node != nullptr ? fmt::format(":{}", node->source().begin.line) : "";
    fail(Code::invalid, "{}{}: {}{}: {}", state_->file.native(), line, state_->prefix, printable(key), reason);
}

}  // namespace ckpt::base
