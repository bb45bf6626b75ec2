#include "adr/owner/battery.h"

#include <algorithm>
#include <vector>

#include "common/base/os/system_files.h"

namespace ckpt::adr::owner {

bool is_on_battery(const base::Path& sys) {
    const base::Path supplies = sys / "class/power_supply";
    bool plugged_in = false;
    std::vector<base::Path> batteries;
    base::for_each_entry(supplies, [&](std::string_view name, ino_t /*inode*/) {
        const base::Path supply = supplies / name;
        if (base::read_attribute(supply / "scope") == "Device") return;
        const std::string type = base::read_attribute(supply / "type");
        if (type == "Battery" || type == "UPS") {
            batteries.push_back(supply);
        } else if (const std::string online = base::read_attribute(supply / "online");
                   !online.empty() && online != "0") {
            plugged_in = true;
        }
    });
    // The adapter is asked first: a battery's controller is slow, and may report a discharge at its charge limit.
    return !plugged_in && std::ranges::any_of(batteries, [](const base::Path& battery) {
        return base::read_attribute(battery / "status") == "Discharging";
    });
}

}  // namespace ckpt::adr::owner
