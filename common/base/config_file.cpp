#include "common/base/config_file.h"

#include <toml++/toml.h>

#include <algorithm>

#include "common/base/text.h"
#include "common/base/text_file.h"
#include "common/base/units.h"

namespace ckpt::base {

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
    try {
        auto document = std::make_shared<const toml::table>(toml::parse(read_typed_file(file)));
        return ConfigTable(std::make_shared<State>(State{file, document, document.get(), ""}));
    } catch (const toml::parse_error& error) {
        fail(Code::invalid, "{}:{}: {}", file.native(), error.source().begin.line, error.description());
    }
}

const Path& ConfigTable::file() const {
    return state_->file;
}

bool ConfigTable::has(std::string_view key) const {
    return state_->find(key) != nullptr;
}

ConfigTable ConfigTable::table(std::string_view key) const {
    const toml::node* node = state_->find(key);
    if (node != nullptr && !node->is_table()) reject(key, fmt::format("write it as a section, [{}]", key));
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
        if (std::ranges::find(allowed, key) == allowed.end()) {
            reject(key, "no such setting; the choices here are " + join({allowed.begin(), allowed.end()}));
        }
    }
}

std::optional<std::string> ConfigTable::text(std::string_view key) const {
    const toml::node* node = state_->find(key);
    if (node == nullptr) return std::nullopt;
    if (node->is_string()) return std::string(trim(node->as_string()->get()));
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
        texts.emplace_back(trim(element.as_string()->get()));
    }
    return texts;
}

std::optional<bool> ConfigTable::flag(std::string_view key) const {
    const toml::node* node = state_->find(key);
    if (node == nullptr) return std::nullopt;
    if (!node->is_boolean()) reject(key, "write true or false, without quotes");
    return node->as_boolean()->get();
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
    const std::string line = node != nullptr ? fmt::format(":{}", node->source().begin.line) : "";
    fail(Code::invalid, "{}{}: {}{}: {}", state_->file.native(), line, state_->prefix, printable(key), reason);
}

}  // namespace ckpt::base
