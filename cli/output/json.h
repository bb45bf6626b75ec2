// JSON for scripts. The library behind it is a heavy header, so it stays in one file.
#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace ckpt::cli {

class Json {
public:
    // Bytes that are not UTF-8 become U+FFFD.
    Json(const std::string& text);
    Json(const char* text) : Json(std::string(text)) {}
    Json(std::nullptr_t);
    Json(bool flag);
    Json(double number);
    Json(std::integral auto number) : Json(from_integer(static_cast<std::int64_t>(number))) {}
    Json(const std::vector<Json>& elements);
    Json(const std::vector<std::string>& texts) : Json(std::vector<Json>(texts.begin(), texts.end())) {}

    static Json object(std::initializer_list<std::pair<const char*, Json>> members);
    // For keys that are not known beforehand.
    static Json object_of(const std::vector<std::pair<std::string, Json>>& members);

    // On stdout.
    void print() const;
    // For a stream of values.
    void print_on_one_line() const;

private:
    struct Value;
    explicit Json(std::shared_ptr<const Value> value) : value_(std::move(value)) {}
    static Json from_integer(std::int64_t number);

    std::shared_ptr<const Value> value_;
};

// Prints a command's result on stdout: `value` under --json, and otherwise `text`, for people.
void print_result(bool json, const Json& value, const std::string& text);

// Null for an empty text.
inline Json text_or_null(const std::string& text) {
    return text.empty() ? Json(nullptr) : Json(text);
}

// An array of convert(element).
template <typename Element>
Json json_array(const std::vector<Element>& elements, Json (*convert)(const Element&)) {
    std::vector<Json> converted;
    converted.reserve(elements.size());
    for (const Element& element : elements) converted.push_back(convert(element));
    return converted;
}

}  // namespace ckpt::cli
