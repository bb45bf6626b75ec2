#include "monitor/config.h"

#include "common/base/text.h"

namespace ckpt::monitor {

Config read_config(const base::ConfigTable& file) {
    const base::ConfigTable status = file.table("status");
    status.allow_only({"enabled", "listen", "hosts"});
    const std::optional<net::Address> listen = status.get("listen", net::Address::parse);
    Config config{.listen = listen.value_or(net::Address{"127.0.0.1", 7472}), .is_explicit = listen.has_value()};
    for (const std::string& host : status.texts("hosts").value_or(std::vector<std::string>())) {
        const std::string name = base::lower_case(base::trim(host));
        if (name.empty() || name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_") != std::string::npos)
            status.reject("hosts", base::quote(host) + " is not a host name; write it with no scheme and no port");
        config.hosts.push_back(name);
    }
    config.has_daemons = true;
    config.hosts.push_back(base::lower_case(config.listen->host));
    if (!status.flag("enabled").value_or(true)) config.listen.reset();
    return config;
}

}  // namespace ckpt::monitor
