#include "tests/cluster/harness/json.h"

#include <nlohmann/json.hpp>
#include <stdexcept>

namespace ckpt::tests {

struct Json::Value {
    nlohmann::json json;
};

Json::Json(Value value) : value_(std::make_shared<Value>(std::move(value))) {}

Json Json::parse(const std::string& text) {
    return Json(Value{nlohmann::json::parse(text)});
}

Json Json::operator[](const char* key) const {
    return Json(Value{value_->json.at(key)});
}

Json Json::at(std::size_t index) const {
    return Json(Value{value_->json.at(index)});
}

std::vector<Json> Json::elements() const {
    std::vector<Json> all;
    for (const nlohmann::json& element : value_->json.get_ref<const nlohmann::json::array_t&>()) {
        all.push_back(Json(Value{element}));
    }
    return all;
}

Json Json::where(const char* key, const std::string& text) const {
    for (const Json& element : elements()) {
        if (element[key].text() == text) return element;
    }
    throw std::runtime_error(std::string("no ") + key + " is " + text + " in " + value_->json.dump());
}

std::string Json::text() const {
    return value_->json.get<std::string>();
}

std::vector<std::string> Json::texts() const {
    return value_->json.get<std::vector<std::string>>();
}

std::int64_t Json::number() const {
    return value_->json.get<std::int64_t>();
}

bool Json::flag() const {
    return value_->json.get<bool>();
}

}  // namespace ckpt::tests
