// A cluster, and the ways in which one looks at it.
#pragma once

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/stepper.h"
#include "tests/unit/monitor/http_client.h"

namespace ckpt::tests {

class WatchedCluster : public LocalCluster {
public:
    using LocalCluster::LocalCluster;

    std::string headline(Words options = {}) const {
        options.emplace_back("status");
        const std::string text = ckpt(options).out;
        return text.substr(0, text.find('\n'));
    }

    // That field of each event that `ckpt events` lists.
    Words events(const char* field, Words options = {}) const {
        options.insert(options.begin(), "events");
        Words values;
        for (const Json& event : json(options).elements()) values.push_back(event[field].text());
        return values;
    }

    std::string page_url() const { return json({"status"})["page"].text(); }
    HttpAnswer fetch(const std::string& target) const { return http_get(port_of(page_url()), target); }

    // `name` is as TOML writes it. Returns the options that make a command that user's.
    Words add_user(const std::string& name, const std::string& file) const {
        const std::string key = json({"identity", "cluster/keys/" + file + ".key"})["key"].text();
        const base::Path config = write("cluster/" + file + ".toml", read("cluster/client.toml"));
        edit(config, "admin.key", file + ".key");
        reconfigure("manager", "[[manager.members]]",
                    "[[manager.members]]\nname = \"" + name + "\"\nrole = \"user\"\nkey = \"" + key +
                        "\"\n[[manager.members]]");
        return {"--config", config};
    }
};

inline Words operator+(Words words, const Words& more) {
    words.insert(words.end(), more.begin(), more.end());
    return words;
}

}  // namespace ckpt::tests
