// A cluster's configs and a sweep's file, as other editors save them and as people mistype them.
#include "adr/config.h"
#include "adr/owner/weekly_hours.h"
#include "cdrm/config/config.h"
#include "client/jobs/sweep_file.h"
#include "federation/records/peer_access.h"
#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/support/errors.h"

namespace ckpt::tests {
namespace {

// ASCII as UTF-16 with no mark and with CRLF, and a no-break space for each space.
std::string from_windows(const std::string& text) {
    std::string bytes;
    for (const char c : text) {
        if (c == '\n') bytes += {'\r', '\0'};
        bytes += {c == ' ' ? '\xa0' : c, '\0'};
    }
    return bytes;
}

TEST(TypedConfigs, FromWindowsRunACluster) {
    const LocalCluster cluster(2);
    cluster.down();
    cluster.edit("cluster/node-0/config.toml", "100GiB", " 100 gib ");
    cluster.edit("cluster/client.toml", "[cluster]", "[checkpoint]\nscheme = 'Parity : 1'\n[cluster]");
    for (const char* config : {"cluster/client.toml", "cluster/manager/config.toml", "cluster/node-0/config.toml",
                               "cluster/keys/admin.key", "cluster/keys/node-0.key"})
        cluster.write(config, from_windows(cluster.read(config)));
    cluster.up();
    cluster.json({"put", "job", "-"}, "bytes");
    EXPECT_EQ(cluster.newest("job")["scheme"].text(), "parity:1");
    EXPECT_EQ(cluster.get("job"), "bytes");
}

TEST(TypedWords, NameTheNearestDayAndRight) {
    std::tm tuesday_night{};
    tuesday_night.tm_wday = 2;
    tuesday_night.tm_hour = 23;
    EXPECT_TRUE(adr::owner::WeeklyHours({"MON\u2013fri\u00a019:00 \u2013 07:00"}).includes(tuesday_night));
    EXPECT_THAT([] { adr::owner::WeeklyHours({"Mon-Wendesday 1:00-2:00"}); },
                fails_with(base::Code::invalid, "did you mean Wednesday?"));
    EXPECT_THAT([] { federation::parse_rights("store, resmue"); },
                fails_with(base::Code::invalid, "did you mean resume?"));
}

TEST(TypedWords, NameTheNearestRoleSignalAndPriority) {
    const ScratchFolder folder;
    const auto node = [&](const std::string& line) {
        return adr::read_node_config(base::ConfigTable::load(folder.write("node.toml", "[node]\ndata = 'd'\n" + line)),
                                     true);
    };
    const auto suggests = [](const std::string& word) {
        return fails_with(base::Code::invalid, "did you mean " + word + "?");
    };
    EXPECT_THAT([] { cdrm::parse_role("uesr"); }, suggests("user"));
    EXPECT_THAT([] { base::parse_signal("SIGTREM"); }, suggests("TERM"));
    EXPECT_THAT([] { base::parse_signal("user2"); }, suggests("USR2"));
    EXPECT_THAT([&] { node("priority = 'nromal'"); }, suggests("normal"));
    EXPECT_THAT([&] { node("bandwidth = 'unlimted'"); }, suggests("unlimited"));
    EXPECT_EQ(node("room = 'Lab\u00a0 2'").labels.at(0).name, "Lab 2");
}

TEST(TypedSweeps, GiveTheSameTasksOrSayWhatToType) {
    const ScratchFolder folder;
    const auto read = [&](const std::string& text) { return jobs::read_sweep_file(folder.write("tasks.txt", text)); };
    const std::vector<Words> tasks = {{"-n", "1"}, {"a", "b"}};
    EXPECT_EQ(read(from_windows(" -n  1 \n \n'a' b # it's\n")), tasks);
    EXPECT_EQ(read("\ufeff-n\u20091\u200b\r\ufeffa b # \u201cnote\u201d"), tasks);
    EXPECT_EQ(read("'a\u00a0\u201cb' it\u2019s 1\u20132 a#b"),
              (std::vector<Words>{{"a\u00a0\u201cb", "it\u2019s", "1\u20132", "a#b"}}));
    EXPECT_THAT([&] { read("a\n'b' \u201cc d\u201d"); },
                fails_with(base::Code::invalid, "tasks.txt:2: it has a curly quote"));
    EXPECT_THAT([&] { read("\u2013size 3"); }, fails_with(base::Code::invalid, "tasks.txt:1: it has the long dash"));
}

}  // namespace
}  // namespace ckpt::tests
