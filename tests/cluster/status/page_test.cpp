// The status page, over plain HTTP, and its settings.
#include "tests/cluster/status/watched_cluster.h"

namespace ckpt::tests {
namespace {

const std::string any_port = "listen = \"127.0.0.1:0\"";

TEST(Page, ShowsWhereEachFragmentIs) {
    const WatchedCluster cluster(3);
    EXPECT_TRUE(holds(cluster.ckpt({"cluster", "up", "cluster"}).out, cluster.page_url()));
    cluster.put("a&b c", "old", "replica:2");
    cluster.put("a&b c", "new", "ida:2+1");
    cluster.kill("node-1");

    const std::string link = "job?name=a%26b%20c";
    await("the job to show", [&] { return holds(cluster.fetch("/").body, link); });
    const std::string page = cluster.fetch("/" + link).body;
    for (const char* node : {"node-0", "node-1", "node-2"}) {
        const bool is_parity = cluster.fragments(node).back().extension() == ".2";
        EXPECT_TRUE(holds(page, "<bdi>" + std::string(node) + "</bdi><small>" + (is_parity ? "parity" : "data") +
                                    (node == std::string("node-1") ? ", away<" : "<")));
    }
    EXPECT_EQ(occurrences(cluster.fetch("/" + link + "&version=1").body, "<small>copy"), 2);
    await("the node to show it", [&] { return holds(cluster.fetch("/node?name=node-2").body, link); });

    for (const char* target : {"/job?name=none", "/job", "/node?name=none", "/../config.toml"})
        EXPECT_EQ(cluster.fetch(target).status, 404) << target;
    EXPECT_EQ(cluster.fetch("/?page=x").status, 400);
    EXPECT_EQ(cluster.fetch("/?page=99").status, 200);
}

TEST(Page, TakesOtherHostNamesOnlyWhenToldAndCanBeSwitchedOff) {
    const WatchedCluster cluster(1);
    EXPECT_EQ(http_get(port_of(cluster.page_url()), "/", "grid.example.org").status, 403);
    cluster.reconfigure("manager", any_port, any_port + "\nhosts = [\"Grid.example.org\"]");
    EXPECT_EQ(http_get(port_of(cluster.page_url()), "/", "grid.example.org").status, 200);
    cluster.reconfigure("manager", any_port, "enabled = false");
    EXPECT_TRUE(holds(cluster.ckpt({"status", "--json"}).out, "\"page\": null"));
    EXPECT_FALSE(holds(cluster.ckpt({"status"}).out, "page"));
    EXPECT_TRUE(holds(Workplace().ckpt({"status", "--json"}).out, "\"page\": null")) << "the embedded cluster";
}

TEST(Page, OnATakenPortStopsOnlyAManagerThatAskedForThatPort) {
    // The default port is this one's now, unless another process had it already.
    const WatchedCluster first(1);
    first.reconfigure("manager", any_port, "");
    const std::string text = first.ckpt({"status"}).out;
    ASSERT_TRUE(holds(text, "127.0.0.1:7472"));

    const WatchedCluster second(1);
    second.reconfigure("manager", any_port, "");
    if (holds(text, "http://")) {
        EXPECT_TRUE(holds(second.ckpt({"status"}).out, "no status page: cannot listen on 127.0.0.1:7472"));
    }
    const std::string taken = "127.0.0.1:" + std::to_string(port_of(first.json({"status"})["manager"].text()));
    second.edit(second.folder("manager") / "config.toml", "[status]\n", "[status]\nlisten = \"" + taken + "\"\n");
    second.kill("manager");
    EXPECT_TRUE(exits(second.ckpt({"manager", "--config", second.folder("manager") / "config.toml"}), 1,
                      {"cannot listen on " + taken, "[status]"}));
}

}  // namespace
}  // namespace ckpt::tests
