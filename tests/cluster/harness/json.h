// What `ckpt --json` prints, parsed. The parser is a heavy header, so it stays in json.cpp.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace ckpt::tests {

// Every accessor throws when the value is missing or of another type.
class Json {
public:
    static Json parse(const std::string& text);

    Json operator[](const char* key) const;
    Json at(std::size_t index) const;
    std::vector<Json> elements() const;
    // The element of an array of objects whose `key` is `text`.
    Json where(const char* key, const std::string& text) const;

    std::string text() const;
    std::vector<std::string> texts() const;
    std::int64_t number() const;
    bool flag() const;

private:
    struct Value;
    explicit Json(Value value);

    std::shared_ptr<const Value> value_;
};

}  // namespace ckpt::tests
