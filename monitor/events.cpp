#include "monitor/events.h"

#include "common/base/error.h"
#include "common/base/text.h"

namespace ckpt::monitor {

std::vector<std::string> parse_kinds(std::string_view word) {
    const auto family_of = [](std::string_view name) { return std::string(name.substr(0, name.find('.'))); };
    const std::string wanted = base::lower_case(base::trim(word));
    std::vector<std::string> families;
    std::vector<std::string> relatives;
    for (const Kind& kind : kinds::all) {
        if (kind.name == wanted) return {wanted};
        const std::string family = family_of(kind.name);
        if (families.empty() || families.back() != family) families.push_back(family);
        if (family == family_of(wanted)) relatives.emplace_back(kind.name);
    }
    if (!relatives.empty() && wanted == family_of(wanted)) return relatives;
    base::fail(base::Code::invalid, "{} is not a kind of event; the choices are {}", base::quote(word),
               base::join(relatives.empty() ? families : relatives));
}

}  // namespace ckpt::monitor
