// Reads TOML configs. Every error is Code::invalid and names the file and the line.
#pragma once

#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/error.h"
#include "common/base/os/file.h"

namespace ckpt::base {

// One table of a config file. A table that the file lacks reads as empty.
class ConfigTable {
public:
    static ConfigTable load(const Path& file);

    const Path& file() const;
    bool has(std::string_view key) const;
    std::vector<std::string> keys() const;
    ConfigTable table(std::string_view key) const;
    std::vector<ConfigTable> tables(std::string_view key) const;

    // Refuses any other key, so that a misspelt setting is never ignored.
    void allow_only(std::initializer_list<std::string_view> allowed) const;

    // Passes the value, as text, through `parse`, and adds the file and the line to whatever that throws. This and the
    // getters below return nothing when the table lacks the key.
    template <typename Parse>
    auto get(std::string_view key, Parse parse) const -> std::optional<decltype(parse(std::string()))> {
        const std::optional<std::string> raw = text(key);
        if (!raw) return std::nullopt;
        try {
            return parse(*raw);
        } catch (const Error& error) {
            reject(key, error.what());
        }
    }

    std::optional<std::string> text(std::string_view key) const;
    // Reads a list of texts. A single text without brackets counts as a list of one.
    std::optional<std::vector<std::string>> texts(std::string_view key) const;
    std::optional<bool> flag(std::string_view key) const;
    std::optional<std::uint64_t> count(std::string_view key, std::uint64_t least, std::uint64_t most) const;
    // A relative path starts at the config file's folder.
    std::optional<Path> path(std::string_view key) const;

    template <typename T>
    T require(std::string_view key, std::optional<T> value) const {
        if (!value) reject(key, "this setting is missing");
        return *std::move(value);
    }

    [[noreturn]] void reject(std::string_view key, std::string_view reason) const;

private:
    struct State;
    explicit ConfigTable(std::shared_ptr<const State> state) : state_(std::move(state)) {}
    std::shared_ptr<const State> state_;
};

}  // namespace ckpt::base
