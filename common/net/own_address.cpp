#include "common/net/own_address.h"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>

#include <array>
#include <fstream>
#include <iterator>
#include <map>
#include <memory>
#include <set>
#include <sstream>
#include <vector>

#include "common/base/error.h"
#include "common/base/os/file.h"

namespace ckpt::net {
namespace {

std::set<std::string> default_route_interfaces() {
    std::set<std::string> names;
    const auto scan = [&](const char* table, std::size_t name_column, std::size_t mask_column) {
        std::ifstream routes(table);
        for (std::string line; std::getline(routes, line);) {
            std::istringstream words(line);
            const std::vector<std::string> columns{std::istream_iterator<std::string>(words), {}};
            if (columns.size() >= 10 && columns[mask_column].find_first_not_of('0') == std::string::npos)
                names.insert(columns[name_column]);
        }
    };
    scan("/proc/net/route", 0, 7);
    scan("/proc/net/ipv6_route", 9, 1);
    return names;
}

// Returns "" for an address that other machines cannot route to, such as a link-local one.
std::string routable_host(const sockaddr& address) {
    std::array<char, INET6_ADDRSTRLEN> text{};
    if (address.sa_family == AF_INET) {
        ::inet_ntop(AF_INET, &reinterpret_cast<const sockaddr_in&>(address).sin_addr, text.data(), text.size());
    } else if (address.sa_family == AF_INET6) {
        const in6_addr& six = reinterpret_cast<const sockaddr_in6&>(address).sin6_addr;
        if (!IN6_IS_ADDR_LINKLOCAL(&six)) ::inet_ntop(AF_INET6, &six, text.data(), text.size());
    }
    const std::string host = text.data();
    return host.starts_with("169.254.") ? "" : host;
}

}  // namespace

std::string own_host() {
    ifaddrs* first = nullptr;
    if (::getifaddrs(&first) != 0) base::fail_errno("list the network interfaces");
    const std::unique_ptr<ifaddrs, decltype(&freeifaddrs)> owner(first, &freeifaddrs);
    const std::set<std::string> preferred = default_route_interfaces();
    std::map<std::pair<bool, bool>, std::string> by_drawbacks;
    for (const ifaddrs* entry = first; entry != nullptr; entry = entry->ifa_next) {
        if (entry->ifa_addr == nullptr || (entry->ifa_flags & (IFF_UP | IFF_LOOPBACK)) != IFF_UP) continue;
        const std::string host = routable_host(*entry->ifa_addr);
        if (!host.empty())
            by_drawbacks.try_emplace({!preferred.contains(entry->ifa_name), entry->ifa_addr->sa_family != AF_INET},
                                     host);
    }
    return by_drawbacks.empty() ? "" : by_drawbacks.begin()->second;
}

bool is_loopback(const std::string& host) {
    return host == "localhost" || host == "::1" || host.starts_with("127.");
}

std::string every_host() {
    return base::File(::socket(AF_INET6, SOCK_STREAM | SOCK_CLOEXEC, 0), "a socket").is_open() ? "::" : "0.0.0.0";
}

}  // namespace ckpt::net
