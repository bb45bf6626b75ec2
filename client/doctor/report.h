// What `ckpt doctor` has found.
#pragma once

#include <string>
#include <vector>

namespace ckpt::doctor {

enum class Level { ok, skipped, warning, fault };

struct Finding {
    Level level = Level::ok;
    std::string check{};    // one of those in docs/reference/monitoring.md, which scripts rely on
    std::string subject{};  // a path, an address or a node's name
    std::string message{};  // it names the subject too
    std::string remedy{};   // empty only if the level is ok
};
using Findings = std::vector<Finding>;

struct Report {
    std::string config{};  // empty when there is none
    Findings findings{};
};

}  // namespace ckpt::doctor
