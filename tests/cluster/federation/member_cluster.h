// A cluster of one node that takes part in a federation.
#pragma once

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {

class MemberCluster : public LocalCluster {
public:
    // `name` is what its peers call it.
    explicit MemberCluster(std::string name) : LocalCluster(1, {"--slots", "2"}), name(std::move(name)) {}

    // `terms` are what the other grants this one.
    void peer_with(const MemberCluster& other, const Words& terms = {"--quota", "1GiB"}) const {
        Words invite = {"peer", "invite", "--name", name};
        invite.insert(invite.end(), terms.begin(), terms.end());
        json({"peer", "add", other.json(invite)["token"].text(), "--name", other.name, "--quota", "1GiB"});
    }

    void destroy() const {
        for (const char* daemon : {"manager", "node-0"}) {
            kill_process(pid(daemon));
            remove(folder(daemon) / "data");
        }
    }

    // As the job "job", with every version due.
    void put_remotely(const std::string& bytes) const { json({"put", "job", "-", "--remote-every", "1"}, bytes); }

    std::vector<Json> remote() const { return json({"ls", "--remote"}).elements(); }

    Versions remote_versions(const std::string& state = "stored") const {
        Versions found;
        for (const Json& checkpoint : remote()) {
            if (checkpoint["state"].text() == state) found.push_back(checkpoint["version"].number());
        }
        return found;
    }

    // Until the newest remote version is this one, and can lose that many clusters.
    void await_remote(std::int64_t version, std::int64_t can_lose) const {
        await("remote version " + std::to_string(version) + " to be able to lose " + std::to_string(can_lose), [&] {
            for (const Json& checkpoint : remote()) {
                if (checkpoint["state"].text() == "stored" && checkpoint["version"].number() == version)
                    return checkpoint["can_lose"].number() == can_lose;
            }
            return false;
        });
    }

    void await_held(const Versions& versions) const {
        await(name + " to hold the record", [&] { return remote_versions("held") == versions; });
    }

    Json peer(const MemberCluster& other) const { return json({"peer", "ls"}).where("name", other.name); }
    std::int64_t bytes_kept_for(const MemberCluster& other) const {
        return peer(other)["granted"]["used_bytes"].number();
    }

    const std::string name;
};

}  // namespace ckpt::tests
