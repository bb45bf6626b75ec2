// Times the plain and the collective algorithm in turn, on one group. Usage: reduction_timer bsp|mpi CODE BYTES REPEATS
// For each turn rank 0 prints the seconds of a plain and a collective save, the same for recovering ranks 0 and 1,
// and the bytes that it sent in the collective save.
#include <mpi.h>

#include <numeric>

#include "libckpt/bsp/team.h"
#include "tests/bench/memory/gather_to_root.h"
#include "tests/bench/support/figures.h"
#include "tests/support/scratch.h"

namespace ckpt::bench {
namespace {

class TimedTeam : public team::Team {
public:
    explicit TimedTeam(bool uses_mpi) : bsp_(uses_mpi ? nullptr : bsp::make_team()) {
        if (!uses_mpi) return;
        MPI_Init(nullptr, nullptr);
        MPI_Comm_rank(MPI_COMM_WORLD, &mpi_rank_);
        MPI_Comm_size(MPI_COMM_WORLD, &mpi_size_);
    }
    ~TimedTeam() override {
        if (!bsp_) MPI_Finalize();
    }

    unsigned rank() const override { return bsp_ ? bsp_->rank() : mpi_rank_; }
    unsigned size() const override { return bsp_ ? bsp_->size() : mpi_size_; }

    // It serves as a barrier alone.
    std::vector<std::string> all_gather(std::string_view call, const std::string& mine) override {
        if (bsp_) return bsp_->all_gather(call, mine);
        MPI_Barrier(MPI_COMM_WORLD);
        return {};
    }

    void transfer(std::span<const team::Send> sends, std::span<const team::Receive> receives) override {
        for (const team::Send& send : sends) sent_bytes += send.bytes.size();
        if (bsp_) return bsp_->transfer(sends, receives);
        std::vector<MPI_Request> requests;
        for (const auto& [from, room] : receives)
            MPI_Irecv(room.data(), room.size(), MPI_BYTE, from, 0, MPI_COMM_WORLD, &requests.emplace_back());
        for (const auto& [to, bytes] : sends)
            MPI_Isend(bytes.data(), bytes.size(), MPI_BYTE, to, 0, MPI_COMM_WORLD, &requests.emplace_back());
        MPI_Waitall(requests.size(), requests.data(), MPI_STATUSES_IGNORE);
    }

    double time(const std::function<void()>& work) {
        all_gather("barrier", "");
        return seconds_of([&] {
            work();
            all_gather("barrier", "");
        });
    }

    std::uint64_t sent_bytes = 0;

private:
    std::unique_ptr<team::Team> bsp_;
    int mpi_rank_ = 0;
    int mpi_size_ = 0;
};

void run(TimedTeam& team, const std::string& code, std::uint64_t size_bytes, int repeats) {
    using schemas::MemoryCode;
    schemas::MemoryGroup group{code == "rdp" ? MemoryCode::rdp : code == "bcode" ? MemoryCode::bcode : MemoryCode::rs};
    group.members.resize(team.size());
    std::iota(group.members.begin(), group.members.end(), 0);
    group.sizes_bytes.assign(team.size(), size_bytes);
    const std::string original = tests::random_bytes(size_bytes, team.rank() + 1);
    std::string data = original;
    std::vector<std::byte> parity(memory::Striping(group).parity_bytes(team.rank()));
    const memory::Share mine{std::as_writable_bytes(std::span(data)), parity};
    GatherToRoot plain(team, group);
    const std::vector<unsigned> lost = {0, 1};

    // Each algorithm recovers from the other's parity, which checks both.
    const auto recover = [&](const std::function<void()>& work) {
        if (team.rank() < lost.size()) std::ranges::fill(data, '?');
        const double seconds = team.time(work);
        if (data != original) throw std::logic_error("the recovered data is wrong");
        std::ranges::fill(parity, std::byte{1});
        return seconds;
    };
    for (int turn = -1; turn < repeats; ++turn) {
        const double plain_save = team.time([&] { plain.run({}, mine); });
        const double collective_recovery = recover([&] { memory::rebuild(team, group, lost, mine); });
        team.sent_bytes = 0;
        const double collective_save = team.time([&] { memory::encode(team, group, mine); });
        const std::uint64_t sent_bytes = team.sent_bytes;
        const double plain_recovery = recover([&] { plain.run(lost, mine); });
        if (team.rank() == 0 && turn >= 0)
            fmt::print("{} {} {} {} {}\n", plain_save, collective_save, plain_recovery, collective_recovery,
                       sent_bytes);
    }
}

}  // namespace
}  // namespace ckpt::bench

int main(int argc, char** argv) {
    if (argc != 5) return 2;
    ckpt::bench::TimedTeam team(std::string(argv[1]) == "mpi");
    ckpt::bench::run(team, argv[2], std::stoull(argv[3]), std::stoi(argv[4]));
}
