// Random saves, resizes, restores, deletions, node losses and repairs, checked against plain strings in memory.
#include <map>
#include <random>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

// The parameter is the seed. Odd ones encrypt.
class Model : public testing::TestWithParam<unsigned> {
protected:
    Model() { cluster.json({"keygen", "key"}); }

    std::size_t below(std::size_t limit) { return random() % limit; }
    std::string key_file() const { return GetParam() % 2 == 1 ? "key" : "none"; }

    // Runs of noise, of zeros and of text, in place or past the end; or a cut.
    void mutate() {
        if (below(8) == 0) content.resize(below(content.size() + 1));
        for (std::size_t runs = 1 + below(3); runs > 0; --runs) {
            const std::size_t size = 1 + below(300000);
            const std::size_t kind = below(4);
            const std::string run =
                kind < 2 ? random_bytes(size, random()) : std::string(size, kind == 2 ? '\0' : 'a' + below(26));
            content.replace(below(content.size() + 1), size, run);
        }
        content.resize(content.size() / 8 * 8);
    }

    Outcome worker(const char* action, const std::string& file, const std::string& scheme = "auto") {
        return cluster
            .spawn({"env", "CKPT_JOB=regions", "CKPT_KEY_FILE=" + key_file(), "CKPT_SCHEME=" + scheme,
                    "CKPT_COMPRESS=" + std::to_string(below(2)), "CKPT_SYNC=" + std::to_string(below(2)),
                    built("bin/bsprun"), "-n", std::to_string(below(3) == 0 ? ranks = 1 + below(5) : ranks),
                    built("tests/bin/model_worker"), action, file})
            .finish();
    }

    void save(const std::string& job) {
        mutate();
        cluster.write("content", content);
        const std::string scheme = below(6) == 0 ? "replica:3" : "ida:2+2";
        Words put = {"put", job, "content", "--scheme", scheme, "--key-file", key_file()};
        if (below(2) == 0) put.emplace_back("--compress");
        ASSERT_TRUE(exits(job == "files" ? cluster.ckpt(put) : worker("save", "content", scheme), 0));
        kept[job][++last_version[job]] = content;
        if (kept[job].size() > 2) kept[job].erase(kept[job].begin());
    }

    void restore(const std::string& job) {
        if (kept[job].empty()) return;
        cluster.remove("out");
        cluster.write("out/content", "");
        const Outcome outcome = job == "files" ? cluster.ckpt({"get", job, "--to", "out", "--key-file", key_file()})
                                               : worker("load", "out/content");
        ASSERT_TRUE(exits(outcome, 0));
        ASSERT_TRUE(cluster.read("out/content") == kept[job].rbegin()->second)
            << job << " version " << kept[job].rbegin()->first;
        ++restores;
    }

    void remove_newest(const std::string& job) {
        if (kept[job].size() < 2) return;
        // A reader's pin may have kept a third version for a moment.
        await("retention", [&] { return cluster.versions(job).size() == 2; });
        cluster.json({"rm", job, "--version", std::to_string(kept[job].rbegin()->first)});
        kept[job].erase(std::prev(kept[job].end()));
        restore(job);
    }

    // The scheme's full tolerance is used up, and then repaired.
    void lose_nodes() {
        const std::size_t first = below(5);
        for (const std::size_t node : {first, (first + 1 + below(4)) % 5})
            cluster.kill_and_wipe("node-" + std::to_string(node));
        restore("files");
        restore("regions");
        cluster.up();
        await("the repairs", [&] { return cluster.json({"status"})["at_risk"].elements().empty(); });
    }

    const LocalCluster cluster{5};
    std::mt19937_64 random{GetParam()};
    std::string content = random_bytes(1500000, GetParam());
    std::size_t ranks = 2;
    std::map<std::string, std::map<std::int64_t, std::string>> kept;
    std::map<std::string, std::int64_t> last_version;
    unsigned restores = 0;
};
INSTANTIATE_TEST_SUITE_P(Seeds, Model, testing::Values(1, 2));

TEST_P(Model, AgreesWithEveryRestore) {
    for (int step = 0; step < 50 && !HasFailure(); ++step) {
        SCOPED_TRACE("step " + std::to_string(step));
        const std::string job = below(3) == 0 ? "files" : "regions";
        const std::size_t action = below(10);
        if (step % 16 == 15) {
            lose_nodes();
        } else if (action < 5) {
            save(job);
        } else if (action < 9) {
            restore(job);
        } else {
            remove_newest(job);
        }
    }
    EXPECT_GE(restores, 10);
}

}  // namespace
}  // namespace ckpt::tests
