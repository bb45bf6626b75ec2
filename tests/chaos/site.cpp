#include "tests/chaos/site.h"

#include <fmt/core.h>

#include <algorithm>

namespace ckpt::chaos {

using tests::Json;
using tests::Words;

Site::Site(std::uint64_t seed)
    : cluster(Words(nodes, "slots = 2\nscrub_every = '3s'\n"),
              "node_timeout = '3s'\nrepair_delay = '4s'\nrepair_rate = '200MB/s'\n"),
      random(seed) {}

tests::Command Site::start(Words arguments) const {
    arguments.insert(arguments.begin(), tests::built("bin/ckpt"));
    return home.spawn(cluster.as_user(0, arguments));
}

bool Site::is_whole() const {
    const tests::Outcome status = start({"--json", "status"}).finish();
    const tests::Outcome listing = start({"--json", "ls"}).finish();
    if (status.status != 0 || listing.status != 0) return false;
    const Json repairs = Json::parse(status.out)["repairs"];
    return std::ranges::all_of(Json::parse(status.out)["nodes"].elements(),
                               [](const Json& node) { return node["state"].text() == "idle"; }) &&
           std::ranges::all_of(std::array{"running", "queued", "waiting", "blocked"},
                               [&](const char* state) { return repairs[state].number() == 0; }) &&
           std::ranges::all_of(Json::parse(listing.out).elements(),
                               [](const Json& checkpoint) { return checkpoint["can_lose"].number() >= tolerance; });
}

void Site::say(const std::string& line) const {
    fmt::print("{:7.1f} {}\n", base::to_seconds(base::now() - started), line);
    std::fflush(stdout);
}

}  // namespace ckpt::chaos
