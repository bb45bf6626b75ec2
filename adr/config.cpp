#include "adr/config.h"

#include <unistd.h>

#include "common/base/choices.h"
#include "common/base/text.h"
#include "common/base/typed_text.h"
#include "common/base/units.h"
#include "common/segment/domain_kinds.h"

namespace ckpt::adr {

namespace {

std::uint64_t parse_bandwidth(const std::string& text) {
    if (base::is_keyword(text, "unlimited")) return 0;
    const std::uint64_t rate = base::parse_rate(text);
    if (rate == 0) base::fail(base::Code::invalid, "a node needs some bandwidth; for no limit, write \"unlimited\"");
    return rate;
}

std::uint64_t parse_size_limit(const std::string& text) {
    if (base::is_keyword(text, "unlimited")) return 0;
    return std::max<std::uint64_t>(base::parse_size(text), 1);
}

std::uint64_t parse_count_limit(const std::string& text) {
    return base::is_keyword(text, "unlimited") ? 0 : base::parse_count(text, 16, INT32_MAX);
}

IdRange parse_ids(const std::string& text) {
    if (base::is_keyword(text, "none")) return {};
    const std::size_t dash = text.find('-');
    if (dash == std::string::npos)
        base::fail(base::Code::invalid, R"(write a range of unused ids, like "70000-70999", or "none")");
    const std::uint64_t first = base::parse_count(base::trim(text.substr(0, dash)), 1000, INT32_MAX);
    const std::uint64_t last = base::parse_count(base::trim(text.substr(dash + 1)), first, INT32_MAX);
    return {static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(last)};
}

bool parse_is_idle(const std::string& text) {
    return base::pick_choice(text, "a priority", {"idle", "normal"}) == 0;
}

std::uint64_t half_of_memory() {
    return static_cast<std::uint64_t>(::sysconf(_SC_PHYS_PAGES)) * static_cast<std::uint64_t>(::sysconf(_SC_PAGESIZE)) /
           2;
}

}  // namespace

NodeConfig read_node_config(const base::ConfigTable& file, bool dedicated) {
    if (!file.has("node")) file.reject("node", "this is not a node's config: it has no [node] section");
    const base::ConfigTable node = file.table("node");
    node.allow_only(
        {"data",           "listen",         "advertise",       "domain",         "quota", "min_free", "bandwidth",
         "busy_bandwidth", "priority",       "scrub_every",     "slots",          "work",  "grace",    "rank_ids",
         "rank_memory",    "rank_processes", "rank_open_files", "rank_file_size", "room",  "switch",   "rack"});
    NodeConfig config;
    config.data = node.require("data", node.path("data"));
    config.listen = node.get("listen", net::Address::parse).value_or(config.listen);
    config.advertise = node.get("advertise", net::Address::parse);
    config.domain = node.get("domain", base::with_plain_spaces).value_or("");
    for (const segment::DomainKind& kind : segment::spread_kinds) {
        const std::string key(kind.name);
        if (const std::string label = node.get(key, base::with_plain_spaces).value_or(""); !label.empty())
            config.labels.push_back({key, label});
    }
    config.space.quota_bytes = node.get("quota", base::parse_size).value_or(config.space.quota_bytes);
    config.space.min_free_bytes = node.get("min_free", base::parse_size).value_or(config.space.min_free_bytes);
    TrafficLimits& traffic = config.traffic;
    traffic.bytes_per_second = node.get("bandwidth", parse_bandwidth).value_or(traffic.bytes_per_second);
    traffic.busy_bytes_per_second =
        node.get("busy_bandwidth", base::parse_rate).value_or(traffic.busy_bytes_per_second);
    config.idle_priority = node.get("priority", parse_is_idle).value_or(!dedicated);
    config.scrub_every = node.get("scrub_every", base::parse_duration).value_or(config.scrub_every);
    config.work = node.path("work");
    config.grace = node.get("grace", base::parse_duration).value_or(config.grace);
    config.rank_memory_bytes = node.get("rank_memory", parse_size_limit).value_or(dedicated ? 0 : half_of_memory());
    config.slots = node.count("slots", 0, 4096).value_or(0);
    config.rank_ids = node.get("rank_ids", parse_ids);
    config.rank_processes = node.get("rank_processes", parse_count_limit).value_or(std::max(4096U, 256 * config.slots));
    config.rank_open_files = node.get("rank_open_files", parse_count_limit).value_or(65536);
    // The memory level keeps its checkpoints in files, so the default limit on a file's size must leave room for those.
    const std::uint64_t roomy_bytes = std::max({config.space.quota_bytes, config.rank_memory_bytes, half_of_memory()});
    config.rank_file_bytes = node.get("rank_file_size", parse_size_limit).value_or(dedicated ? 0 : roomy_bytes);
    return config;
}

}  // namespace ckpt::adr
