#include "cli/output/json.h"

#include <nlohmann/json.hpp>

#include "cli/output/table.h"

namespace ckpt::cli {

struct Json::Value {
    nlohmann::ordered_json json;

    static std::shared_ptr<const Value> of(nlohmann::ordered_json json) {
        auto value = std::make_shared<Value>();
        value->json = std::move(json);
        return value;
    }
};

Json::Json(const std::string& text) : value_(Value::of(text)) {}
Json::Json(std::nullptr_t) : value_(Value::of(nullptr)) {}
Json::Json(bool flag) : value_(Value::of(flag)) {}
Json::Json(double number) : value_(Value::of(number)) {}

Json::Json(const std::vector<Json>& elements) {
    auto array = nlohmann::ordered_json::array();
    for (const Json& element : elements) array.push_back(element.value_->json);
    value_ = Value::of(std::move(array));
}

Json Json::from_integer(std::int64_t number) {
    return Json(Value::of(number));
}

Json Json::object(std::initializer_list<std::pair<const char*, Json>> members) {
    return object_of({members.begin(), members.end()});
}

Json Json::object_of(const std::vector<std::pair<std::string, Json>>& members) {
    auto object = nlohmann::ordered_json::object();
    for (const auto& [name, member] : members) object[name] = member.value_->json;
    return Json(Value::of(std::move(object)));
}

void Json::print() const {
    print_line(value_->json.dump(2, ' ', true, nlohmann::json::error_handler_t::replace));
}

void Json::print_on_one_line() const {
    print_line(value_->json.dump(-1, ' ', true, nlohmann::json::error_handler_t::replace));
}

void print_result(bool json, const Json& value, const std::string& text) {
    if (json) return value.print();
    print_line(text);
}

}  // namespace ckpt::cli
