#include "common/base/member_names.h"

#include "common/base/error.h"
#include "common/base/text.h"

namespace ckpt::base {

std::string member_name_like(std::string_view text) {
    constexpr std::size_t most_bytes = 64;
    std::string name;
    for (const char c : text) {
        const bool is_plain = (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
        const bool is_mark = std::string_view("._-@").find(c) != std::string_view::npos;
        if (name.size() < most_bytes && (is_plain || (is_mark && !name.empty()))) name += c;
    }
    return name.empty() ? "member" : name;
}

std::string checked_member_name(std::string_view name) {
    if (member_name_like(name) != name) {
        fail(Code::invalid, "{} cannot be a member's name; use up to 64 letters, digits and . _ - @, such as {}",
             quote(name), member_name_like(name));
    }
    return std::string(name);
}

}  // namespace ckpt::base
