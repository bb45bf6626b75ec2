// The test's side of programs/stepper.c and programs/points.h.
#pragma once

#include "tests/cluster/harness/workplace.h"

namespace ckpt::tests {

class Stepper {
public:
    explicit Stepper(const Workplace& place) : place_(place) {}

    static std::string program() { return built("tests/bin/stepper"); }

    // Three steps under `ckpt run`, as the job "job".
    Command run(unsigned ranks, Words options = {}) const {
        options.insert(options.begin(), {"run", "--job", "job", "-n", std::to_string(ranks)});
        options.insert(options.end(), {"--", program(), "3"});
        return place_.start(options);
    }

    void hold(const std::string& point) const { place_.write("hold." + point, ""); }
    void release(const std::string& point) const { place_.remove("hold." + point); }
    void fail(const std::string& point) const { place_.write("fail." + point, ""); }

    // Waits for the rank's next arrival at the point, and returns its process id.
    pid_t reach(const std::string& point, unsigned rank = 0) const {
        const std::string mark = "at." + point + "." + std::to_string(rank);
        await(mark, [&] { return place_.has(mark); });
        const pid_t pid = std::stoi(place_.read(mark));
        place_.remove(mark);
        return pid;
    }

    std::string node_of(unsigned rank) const { return place_.job("job")["nodes"].at(rank).text(); }

private:
    const Workplace& place_;
};

}  // namespace ckpt::tests
