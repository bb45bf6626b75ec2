// What checkpointing asks of the runtime.
#include "libckpt/bsp/team.h"

#include <memory>

#include "common/base/result.h"
#include "tests/cluster/bsp/programs/scenario.h"

namespace {

using namespace ckpt::bsp;
using ckpt::base::bytes_of;
using ckpt::base::Code;

template <typename Work>
bool throws(Code code, Work work) {
    const auto result = ckpt::base::capture([&] { return work(), 0; });
    return !result.ok() && result.error().code() == code;
}

void gather() {
    const auto share_of = [](unsigned rank) { return std::string(rank * 200'000, static_cast<char>('a' + rank)); };
    const std::vector<std::string> all = all_gather("gather", share_of(team_rank()));
    CHECK(all.size() == team_size());
    for (unsigned rank = 0; rank < all.size(); ++rank) CHECK(all[rank] == share_of(rank));
}

struct GathersWhenDestroyed {
    ~GathersWhenDestroyed() { CHECK(all_gather("late", "").size() == 3); }
};
std::unique_ptr<GathersWhenDestroyed> global;

void gather_in_a_static_destructor() {
    gather();
    global = std::make_unique<GathersWhenDestroyed>();
}

void calls_differ() {
    CHECK(throws(Code::invalid, [] { all_gather(team_rank() == 1 ? "ckpt_wait" : "ckpt_save", ""); }));
    gather();
}

void one_rank_ends_early() {
    gather();
    if (team_rank() != 1) CHECK(throws(Code::invalid, gather));
}

void gather_against_sync() {
    team_rank() == 1 ? gather() : bsp_sync();
}

void team_follows_begin_and_end() {
    CHECK(team_size() == 3 && is_at_boundary());
    gather();
    bsp_begin(2);
    CHECK(team_size() == 2 && static_cast<int>(team_rank()) == self());
    gather();
    bsp_end();
    CHECK(team_size() == 1 && team_rank() == 0);
    gather();
}

void gather_is_no_barrier() {
    int cell = 0;
    int messages = 0;
    const int value = 1;
    bsp_push_reg(&cell, sizeof cell);
    bsp_send(next(), nullptr, nullptr, 0);
    CHECK(!is_at_boundary());
    bsp_sync();
    CHECK(is_at_boundary());
    bsp_put(next(), &value, &cell, 0, sizeof value);
    gather();
    bsp_qsize(&messages, nullptr);
    CHECK(cell == 0 && messages == 1 && barriers().count == 1 && !is_at_boundary());
    bsp_sync();
    CHECK(cell == 1);
    bsp_get(next(), &cell, 0, &messages, sizeof cell);
    CHECK(!is_at_boundary());
}

void hooks() {
    set_hooks([] { return barriers().count == 0 ? 1U << team_rank() : 0; },
              [] {
                  gather();
                  printf("hook of %u\n", team_size());
              });
    bsp_sync();
    CHECK(barriers().votes == 7);
    bsp_sync();
    CHECK(barriers().votes == 0 && barriers().count == 2);
}

void state() {
    CHECK(save_runtime_state().empty());
    restore_runtime_state({});
    bsp_begin(bsp_nprocs());
    int size = 2;
    bsp_set_tagsize(&size);
    bsp_sync();
    bsp_send(next(), "t1", "read", 4);
    bsp_send(next(), "t2", "unread", 6);
    bsp_sync();
    bsp_move(nullptr, 0);
    const std::string saved = save_runtime_state();
    size = 0;
    bsp_set_tagsize(&size);
    bsp_sync();

    CHECK(throws(Code::mismatch, [] { restore_runtime_state({}); }));
    restore_runtime_state(bytes_of(saved));
    void* tag = nullptr;
    void* payload = nullptr;
    CHECK(bsp_hpmove(&tag, &payload) == 6 && memcmp(tag, "t2", 2) == 0 && memcmp(payload, "unread", 6) == 0);
    CHECK(bsp_hpmove(&tag, &payload) == -1);
    bsp_set_tagsize(&size);
    CHECK(size == 2);
    bsp_end();
    CHECK(throws(Code::mismatch, [&] { restore_runtime_state(bytes_of(saved)); }));
}

}  // namespace

int main(int argc, char** argv) {
    SCENARIO(gather);
    SCENARIO(gather_in_a_static_destructor);
    SCENARIO(calls_differ);
    SCENARIO(one_rank_ends_early);
    SCENARIO(team_follows_begin_and_end);
    SCENARIO(state);
    PARALLEL_SCENARIO(gather_against_sync);
    PARALLEL_SCENARIO(gather_is_no_barrier);
    PARALLEL_SCENARIO(hooks);
    return 2;
}
