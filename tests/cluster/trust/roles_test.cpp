// Every request, from every kind of caller, against the table in docs/reference/trust.md.
#include <fstream>
#include <set>
#include <sstream>

#include "common/base/text.h"
#include "common/net/auth/cluster_config.h"
#include "common/net/auth/token.h"
#include "common/net/rpc/client.h"
#include "schemas/requests.h"
#include "tests/cluster/harness/stepper.h"
#include "tests/cluster/trust/invited.h"

namespace ckpt::tests {
namespace {

using base::Code;

// Any request, already encoded, so that the client's templates are compiled once.
struct AnyRequest {
    struct Reply {
        std::string bytes;
    };
    static inline std::uint64_t type_id = 0;
    std::string bytes;
};

std::string encode(const AnyRequest& request) {
    return request.bytes;
}

void decode_into(base::ByteView bytes, AnyRequest::Reply& reply) {
    reply.bytes = base::text_of(bytes);
}

Words split(const std::string& text, char separator) {
    Words parts;
    std::istringstream stream(text);
    for (std::string part; std::getline(stream, part, separator);) parts.emplace_back(base::trim(part));
    return parts;
}

// By request and server: what the "Allowed to" column lists.
using Table = std::map<std::pair<std::string, std::string>, std::set<std::string>>;

Table read_table() {
    Table table;
    std::ifstream page(CKPT_ROLES_PAGE);
    std::string line;
    while (std::getline(page, line) && line != "## Requests") continue;
    while (std::getline(page, line) && !line.starts_with("## ")) {
        if (!line.starts_with("| `")) continue;
        const Words cells = split(line, '|');
        const Words roles = split(cells.at(3), ',');
        for (const std::string& name : split(cells[1], ','))
            table[{name.substr(1, name.size() - 2), cells[2]}] = {roles.begin(), roles.end()};
    }
    return table;
}

// What the requests are aimed at: a running job, with all that its ranks know.
struct Target {
    schemas::RankKey key{};
    schemas::SegmentRecord segment{};
    net::Endpoint node{};
    std::string read_ticket{};
    schemas::WritePiece write{};
};

template <typename Request>
void aim(Request& request, const Target& target) {
    if constexpr (requires { request.job = ""; }) request.job = target.key.job;
    if constexpr (requires { request.attempt; }) request.attempt = target.key.attempt;
    if constexpr (requires { request.save; }) request.save = {target.key.job, target.key.attempt, 99};
    if constexpr (requires { request.key.rank; }) request.key = target.key;
    if constexpr (requires { request.report.key; }) request.report.key = target.key;
    if constexpr (requires { request.spec; })
        request.spec = {.name = target.key.job, .ranks = 1, .arguments = {"true"}};
    if constexpr (requires { request.ticket; }) request.ticket = target.read_ticket;
    if constexpr (std::is_same_v<Request, schemas::ReadPiece>) request.fragment = {target.segment.id, 0};
    if constexpr (std::is_same_v<Request, schemas::WritePiece>) request = target.write;
    if constexpr (std::is_same_v<Request, schemas::ReportRanks>)
        request.ranks = {{.key = target.key, .state = schemas::RankState::exited, .exit_code = 9}};
}

class Roles : public testing::Test {
protected:
    net::KeyPair keys_of(const std::string& member) const { return net::load_key_file(cluster / (member + ".key")); }

    static net::KeyPair keys_of_rank(pid_t pid) {
        const std::string environment = base::read_file(fmt::format("/proc/{}/environ", pid));
        const std::string name = "CKPT_CREDENTIAL=";
        return net::parse_secret_key(environment.substr(environment.find(name) + name.size(), 64));
    }

    // As the job's rightful writer, which leaves the client with open connections and valid tickets.
    Target prepare(net::Client& client, const std::string& job) {
        const auto opened = client.ask(manager, schemas::OpenCheckpoint{job, base::LeaseId::random()});
        Target target{{job, opened.checkpoint.save.attempt, 0}, opened.checkpoint.segments.at(0)};
        target.read_ticket = opened.tickets.at(0);
        const auto placed =
            client.ask(manager, schemas::PlaceSegment{{job, target.key.attempt, 50}, 0, "replica:3", 64});
        target.node = {placed.targets.at(0).address, placed.targets.at(0).key};
        target.write = {placed.targets[0].store, {placed.segment, 0}, {placed.code, 64, 64}, 0, {}, placed.ticket};
        for (const schemas::Location& holder : opened.locations) {
            if (holder.store == target.segment.stores[0])
                client.ask({holder.address, holder.key},
                           schemas::ReadPiece{{target.segment.id, 0}, 0, target.read_ticket});
        }
        const auto written = base::capture([&] { return client.ask(target.node, target.write); });
        EXPECT_FALSE(is_denied(written)) << "a ticket lets its holder past the door, though the piece is missing";
        return target;
    }

    template <typename Reply>
    static bool is_denied(const base::Result<Reply>& result) {
        return !result.ok() && result.error().code() == Code::denied;
    }

    void await_refusal(net::Client& client, const Target& target) {
        await("the node to hear of it",
              [&] { return is_denied(base::capture([&] { return client.ask(target.node, target.write); })); });
    }

    void check(net::Client& client, const std::string& role, const std::string& name, const std::string& server,
               const AnyRequest& request, const Target& target) {
        SCOPED_TRACE(fmt::format("{} to the {}", name, server));
        const auto result =
            base::capture([&] { return client.ask(server == "node" ? target.node : manager, request); });
        const std::string said = result.ok() ? "it was answered" : result.error().what();
        const auto row = table.find({name, server});
        if (row == table.end()) {
            EXPECT_TRUE(is_denied(result) || said.find("does not know request") != std::string::npos) << said;
        } else if (row->second.contains(role + " (filtered)")) {
            ASSERT_TRUE(result.ok()) << said;
            for (const std::string& secret : secrets) EXPECT_EQ(occurrences(result.value().bytes, secret), 0) << secret;
        } else {
            EXPECT_EQ(is_denied(result), !row->second.contains(role)) << said;
            EXPECT_EQ(occurrences(said, "does not know request"), 0);
        }
    }

    void try_everything(const std::string& who, net::Client& client, const std::string& role, const Target& target) {
        SCOPED_TRACE(who);
        schemas::for_each_request([&](auto request, const char* name) {
            aim(request, target);
            AnyRequest::type_id = decltype(request)::type_id;
            for (const char* server : {"manager", "node"}) check(client, role, name, server, {encode(request)}, target);
        });
    }

    Command run_as(const std::string& user, const std::string& job) const {
        return cluster.start(as(user, {"run", "--job", job, "--scheme", "replica:3", "--", Stepper::program(), "2"}));
    }

    const Table table = read_table();
    OpenCluster cluster{3, {"--slots", "2"}};
    net::Endpoint manager = net::read_cluster_access(base::ConfigTable::load(cluster / "cluster/client.toml")).manager;
    base::EventLoop loop;
    Words secrets = {"victim-job", "alice"};
};

TEST(RolesTable, HasEveryRequestAndNoOther) {
    std::set<std::string> documented;
    std::set<std::string> declared;
    for (const auto& [row, roles] : read_table()) documented.insert(row.first);
    schemas::for_each_request([&](const auto&, const char* name) { declared.insert(name); });
    EXPECT_EQ(documented, declared);
}

TEST_F(Roles, RefuseWhateverTheTableDoesNotAllow) {
    for (const char* user : {"alice", "bob", "carol"}) cluster.add("user", user);
    cluster.add("node", "spy");
    const Stepper stepper(cluster);
    stepper.hold("after-1");

    Command carols = run_as("carol", "carols-job");
    stepper.reach("after-1");
    net::Client revoked(loop, {keys_of("carol")});
    const Target carols_own = prepare(revoked, "carols-job");
    cluster.json({"revoke", "carol"});
    await_refusal(revoked, carols_own);
    try_everything("a revoked member, on open connections, at her own job", revoked, "stranger", carols_own);

    Command bobs = run_as("bob", "bobs-job");
    net::Client other_rank(loop, {keys_of_rank(stepper.reach("after-1"))});
    Command sisters = run_as("alice", "sister-job");
    net::Client sister_rank(loop, {keys_of_rank(stepper.reach("after-1"))});

    Command victim = run_as("alice", "victim-job");
    const pid_t first_rank = stepper.reach("after-1");
    net::Client stale(loop, {keys_of_rank(first_rank)});
    const Target stale_own = prepare(stale, "victim-job");
    stepper.hold("after-2");
    kill_process(first_rank);
    net::Client rank(loop, {keys_of_rank(stepper.reach("after-2"))});
    await_refusal(stale, stale_own);
    try_everything("a stale attempt, on open connections, at its own job", stale, "stranger", stale_own);

    const Target target = prepare(rank, "victim-job");
    const Words shipments = net::Client(loop, {keys_of("alice")}).ask(manager, schemas::ListInternalJobs{}).jobs;
    ASSERT_EQ(shipments.size(), 2);
    secrets.insert(secrets.end(), shipments.begin(), shipments.end());
    net::Client stranger(loop, {net::KeyPair::generate()});
    net::Client newcomer(loop, {net::KeyPair::from_secret(net::parse_token(cluster.token("admin")).secret)});
    net::Client node(loop, {keys_of("spy")});
    net::Client user(loop, {keys_of("bob")});
    try_everything("a stranger", stranger, "stranger", target);
    try_everything("a newcomer", newcomer, "newcomer", target);
    try_everything("a node", node, "node", target);
    try_everything("another user", user, "user", target);
    try_everything("a rank of another user", other_rank, "rank", target);
    try_everything("a rank of another job of the same user", sister_rank, "rank", target);

    stepper.release("after-1");
    stepper.release("after-2");
    EXPECT_TRUE(prints(victim.finish(), "from 0\nfrom 1\nto 2\n"));
    EXPECT_EQ(cluster.job("victim-job")["restarts"].number(), 1);
}

}  // namespace
}  // namespace ckpt::tests
