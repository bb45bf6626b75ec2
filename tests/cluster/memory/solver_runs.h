// The solver with a memory level. It saves to both levels at iteration 10, to memory at 35 and 60, and is held at 70.
#pragma once

#include <algorithm>

#include "common/base/text.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/stepper.h"

namespace ckpt::tests {

inline Words memory_options(const std::string& code) {
    return {"--memory", code, "--memory-every", "25steps", "--every", "never", "--retries", "0"};
}

// The variable CG_MATRIX names a Matrix Market file to solve in place of the generated problem.
inline Words solver(const std::string& program) {
    const std::string matrix = base::environment_value("CG_MATRIX");
    return {built(program), matrix.empty() ? "--grid=48" : matrix};
}

inline std::string undisturbed_result(const Workplace& place, unsigned ranks) {
    const Words command = solver("examples/cg");
    const Outcome outcome =
        place.spawn({"env", "CKPT_EVERY=never", "bsprun", "-n", std::to_string(ranks), command[0], command[1]})
            .finish();
    if (outcome.status != 0) throw std::runtime_error(outcome.err);
    return std::string(base::last_line(outcome.out));
}

// The files in shared memory that a rank has.
inline std::vector<base::Path> memory_of(pid_t rank) {
    std::vector<base::Path> files;
    for (const base::Path& descriptor : files_in("/proc/" + std::to_string(rank) + "/fd")) {
        std::error_code closed;
        const base::Path file = std::filesystem::read_symlink(descriptor, closed);
        if (file.native().starts_with("/dev/shm/ckpt-")) files.push_back(file);
    }
    if (files.empty()) throw std::runtime_error("the rank has nothing in shared memory");
    return files;
}

inline bool is_freed(const std::vector<base::Path>& files) {
    return eventually(
        [&] { return std::ranges::none_of(files, [](const auto& file) { return std::filesystem::exists(file); }); });
}

// The code, the ranks that are lost, and the iteration that the job resumes at.
struct Loss {
    std::string code;
    std::vector<unsigned> ranks;
    int resumes_at = 0;
    int parity_ranks = 0;

    std::string name() const {
        return code + "_without_" + std::to_string(ranks.size()) + (parity_ranks > 0 ? "_dedicated" : "");
    }
    friend std::ostream& operator<<(std::ostream& stream, const Loss& loss) { return stream << loss.name(); }
};

inline void expect_recovery(const Outcome& outcome, const Loss& loss, const std::string& undisturbed) {
    EXPECT_TRUE(exits(outcome, 0, {loss.resumes_at == 10 ? "in memory is passed over" : "from parity"}));
    EXPECT_TRUE(holds(outcome.out, "resumed at iteration " + std::to_string(loss.resumes_at) + "\n"));
    EXPECT_EQ(base::last_line(outcome.out), undisturbed);
}

}  // namespace ckpt::tests
