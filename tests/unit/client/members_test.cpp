#include "schemas/members.h"
#include "cdrm/config/config.h"
#include "client/members/init.h"
#include "client/members/join.h"
#include "client/members/key_files.h"
#include "tests/support/errors.h"
#include "tests/unit/client/fake_manager.h"

namespace ckpt::members {
namespace {

using base::Code;
using schemas::JoinCluster;
using schemas::Role;
using tests::fails_with;

class Setups : public testing::Test {
protected:
    NewCluster make_cluster() const {
        return init(folder / "manager.toml", {.address = net::Address{"127.0.0.1", 7470}});
    }
    net::Token token_for(Role role) const {
        return {manager.endpoint(), false, role, net::KeyPair::generate().secret_key};
    }
    base::PublicKey key_in(const base::Path& config) const {
        return net::read_cluster_access(base::ConfigTable::load(config)).identity.keys.public_key;
    }

    // Admits every key but the revoked one.
    void start_manager() {
        manager.answer<JoinCluster>([this](const JoinCluster& request) {
            return JoinCluster::Reply{{Role::node, request.name}, request.key == revoked.public_key};
        });
        manager.start();
    }

    tests::ScratchFolder folder;
    const net::KeyPair revoked = net::load_or_make_key_file(folder / "revoked.key");
    tests::FakeManager manager;
};

TEST_F(Setups, InitMakesAManagerThatKnowsItsFirstAdmin) {
    const NewCluster made = make_cluster();
    EXPECT_EQ(key_in(made.config.file()), made.manager.key);
    const auto known = cdrm::read_manager_config(base::ConfigTable::load(made.config.file())).members;
    EXPECT_EQ(known.at(key_in(made.admin_config)).role, Role::admin);
}

TEST_F(Setups, InitFinishesWhatWasInterruptedButReplacesNoCluster) {
    const NewCluster first = make_cluster();
    EXPECT_THAT([&] { make_cluster(); }, fails_with(Code::invalid, "would replace it"));
    std::filesystem::remove(first.config.file());
    EXPECT_EQ(make_cluster().manager.key, first.manager.key);
}

TEST_F(Setups, JoiningAgainKeepsTheConfigAndTheKey) {
    start_manager();
    const base::Path file = folder / "node.toml";
    const Joined first = join(file, token_for(Role::node), {.name = "lab-1", .slots = 2});
    EXPECT_EQ(first.member.name, "lab-1");
    EXPECT_TRUE(first.is_config_new);
    const std::string text = base::read_file(file);
    const base::PublicKey key = key_in(file);

    EXPECT_FALSE(join(file, token_for(Role::node), {.slots = 7}).is_config_new);
    EXPECT_EQ(base::read_file(file), text);
    EXPECT_EQ(key_in(file), key);
}

TEST_F(Setups, JoiningReplacesARevokedKey) {
    start_manager();
    join(folder / "revoked.toml", token_for(Role::node), {});
    EXPECT_NE(key_in(folder / "revoked.toml"), revoked.public_key);
}

TEST_F(Setups, JoiningLeavesAnotherClustersConfigAlone) {
    const base::Path file = make_cluster().admin_config;
    EXPECT_THAT([&] { join(file, token_for(Role::user), {}); }, fails_with(Code::invalid, "another cluster's"));
}

TEST_F(Setups, ADataKeyIsNeverReplaced) {
    make_data_key(folder / "keys/data.key");
    const std::string key = base::read_file(folder / "keys/data.key");
    EXPECT_THAT([&] { make_data_key(folder / "keys/data.key"); }, fails_with(Code::invalid, "exists"));
    EXPECT_EQ(base::read_file(folder / "keys/data.key"), key);
}

}  // namespace
}  // namespace ckpt::members
