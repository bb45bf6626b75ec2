// The memory level against a durable save, its collective algorithms against the plain ones, and the traffic of the two
// Reed-Solomon algorithms. Exits 1 if it misses a target.
#include <sstream>

#include "common/base/units.h"
#include "tests/bench/support/figures.h"
#include "tests/cluster/mpi/mpi_cluster.h"

namespace ckpt::bench {
namespace {

using base::KiB;
using base::MiB;
using tests::Words;
using Columns = std::vector<std::vector<double>>;

struct Transport {
    const char* name;
    const char* kind;
    Words run_options;
};

const std::vector<Transport> transports = {
    {"MPI, shared memory", "mpi", {"--launcher", "mpirun"}},
    {"MPI, TCP",
     "mpi",
     {"--launcher", "mpirun", "--env", "OMPI_MCA_btl=self,tcp", "--env", "OMPI_MCA_btl_tcp_if_include=lo"}},
    // The first is what ranks of one machine get, and the second what those on different ones do.
    {"BSP, Unix sockets", "bsp", {}},
    {"BSP, TCP with CURVE", "bsp", {"--env", "CKPT_RANK_LINKS=tcp"}}};

Columns measure(const tests::Workplace& cluster, const Transport& transport, unsigned ranks, const std::string& program,
                const Words& arguments) {
    Words words = {"run", "--job", "timed", "--retries", "0", "-n", std::to_string(ranks)};
    words.insert(words.end(), transport.run_options.begin(), transport.run_options.end());
    words.insert(words.end(), {"--", tests::built("tests/bin/" + program), transport.kind});
    words.insert(words.end(), arguments.begin(), arguments.end());
    const tests::Outcome outcome = cluster.ckpt(words);
    if (outcome.status != 0) throw std::runtime_error(outcome.err);

    Columns columns;
    std::istringstream lines(outcome.out);
    for (std::string line; std::getline(lines, line);) {
        std::istringstream numbers(line);
        std::size_t column = 0;
        for (double number = 0; numbers >> number; ++column) {
            columns.resize(std::max(columns.size(), column + 1));
            columns[column].push_back(number);
        }
    }
    return columns;
}

Words sized(std::uint64_t size_bytes) {
    return {std::to_string(size_bytes), size_bytes > MiB ? "5" : "101"};
}

void compare_levels(const tests::Workplace& cluster, Targets& targets) {
    fmt::print("A durable save against one to memory, on six ranks:\n");
    for (const std::uint64_t size_bytes : {12 * KiB, 128 * MiB}) {
        for (const Transport& transport : transports) {
            const Columns seconds = measure(cluster, transport, 6, "level_timer", sized(size_bytes));
            std::vector<double> ratios(seconds[0].size());
            std::ranges::transform(seconds[1], seconds[0], ratios.begin(), std::divides());
            targets.at_least(fmt::format("{}, {}: {:.4g} and {:.4g} ms", transport.name, base::format_size(size_bytes),
                                         1000 * median(seconds[1]), 1000 * median(seconds[0])),
                             ratios, 3);
        }
    }
}

void compare_algorithms(const tests::Workplace& cluster) {
    fmt::print("\nSix ranks, in ms: save plain, collective; recovery of two plain, collective\n");
    for (const std::uint64_t size_bytes : {12 * KiB, 32 * MiB}) {
        for (const Transport& transport : transports) {
            for (const char* code : {"rdp", "bcode"}) {
                const Columns seconds = measure(cluster, transport, 6, "reduction_timer",
                                                {code, sized(size_bytes)[0], sized(size_bytes)[1]});
                fmt::print("{:<20} {:>9} {:<6}", transport.name, base::format_size(size_bytes), code);
                for (std::size_t column = 0; column < 4; ++column)
                    fmt::print(" {:9.4g}", 1000 * median(seconds[column]));
                fmt::print("\n");
            }
        }
    }
}

void compare_traffic(const tests::Workplace& cluster) {
    constexpr std::uint64_t size_bytes = 4 * MiB;
    fmt::print("\nBytes that a writer sends for each of its own: group, Algorithm 1, Algorithm 2\n");
    for (const unsigned group : {4, 6, 8, 10}) {
        const Columns first =
            measure(cluster, transports[0], group, "reduction_timer", {"rs", std::to_string(size_bytes), "1"});
        const tests::Json second =
            cluster.json({"put", "second", "-", "--full", "--scheme", fmt::format("paired:{}", group)},
                         tests::random_bytes(size_bytes));
        fmt::print("{:3} {:6.2f} {:6.2f}\n", group, first[4][0] / size_bytes,
                   static_cast<double>(second["sent_bytes"].number()) / size_bytes);
    }
}

}  // namespace
}  // namespace ckpt::bench

int main() {
    const ckpt::tests::MpiCluster cluster(10, 1);
    ckpt::bench::Targets targets;
    ckpt::bench::compare_levels(cluster, targets);
    ckpt::bench::compare_algorithms(cluster);
    ckpt::bench::compare_traffic(cluster);
    return targets.all_met() ? 0 : 1;
}
