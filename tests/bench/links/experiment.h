// What the benchmarks on the test bed have around their measurements.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>

namespace ckpt::bench {

// NAME=VALUE from the command line. Every accessor throws for a value that is not of its kind.
class Arguments {
public:
    using Defaults = std::map<std::string, std::string>;

    // Throws for a name that has no default.
    Arguments(Defaults defaults, int argc, char** argv);

    unsigned count(const std::string& name) const;
    std::uint64_t bytes(const std::string& name) const;
    double seconds(const std::string& name) const;
    // Whether the value, a list with commas, has this one of the choices that its default lists.
    bool picks(const std::string& name, const std::string& choice) const;

private:
    Defaults defaults_;
    Defaults values_;
};

// The whole of main(). The experiment says whether it met its targets. Returns 0 if so, 1 if not or if it failed, and
// 2 for bad arguments or a machine that allows no test bed. No file is left behind, however the process ends.
int run_experiment(int argc, char** argv, const Arguments::Defaults& defaults,
                   const std::function<bool(const Arguments&)>& experiment);

}  // namespace ckpt::bench
