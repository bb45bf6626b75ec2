#include "tests/bench/links/experiment.h"

#include <sstream>

#include "common/base/choices.h"
#include "common/base/error.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "tests/cluster/harness/network.h"

namespace ckpt::bench {
namespace {

tests::Words split_at_commas(const std::string& list) {
    tests::Words items;
    std::istringstream stream(list);
    for (std::string item; std::getline(stream, item, ',');) items.push_back(item);
    return items;
}

// Deletes the folder once the returned file has closed. It takes its time, since the daemons are dying only then.
base::File start_undertaker(const base::Path& folder) {
    base::Pipe pipe = base::make_pipe();
    const char* script = R"(exec 3<&0; { read -r _ <&3; [ ! -e "$0" ] || { sleep 1; rm -rf "$0"; }; } &)";
    base::ChildProcess({.program = "/bin/sh",
                        .arguments = {"sh", "-c", script, folder},
                        .input = pipe.read_end.descriptor(),
                        .tie = base::Tie::none})
        .wait();
    return std::move(pipe.write_end);
}

}  // namespace

Arguments::Arguments(Defaults defaults, int argc, char** argv) : defaults_(std::move(defaults)), values_(defaults_) {
    tests::Words usage;
    for (const auto& [name, value] : defaults_) usage.push_back(fmt::format("{}={}", name, value));
    for (const std::string& word : tests::Words(argv + 1, argv + argc)) {
        const std::string name = word.substr(0, word.find('='));
        if (!values_.contains(name) || name.size() + 1 >= word.size()) {
            base::fail(base::Code::invalid, "{} is not understood; the arguments, with their defaults, are: {}",
                       base::quote(word), base::join(usage, " "));
        }
        values_[name] = word.substr(name.size() + 1);
    }
}

unsigned Arguments::count(const std::string& name) const {
    return base::parse_count(values_.at(name), 1, 1000);
}

std::uint64_t Arguments::bytes(const std::string& name) const {
    return base::parse_size(values_.at(name));
}

double Arguments::seconds(const std::string& name) const {
    return base::to_seconds(base::parse_duration(values_.at(name)));
}

bool Arguments::picks(const std::string& name, const std::string& choice) const {
    const tests::Words choices = split_at_commas(defaults_.at(name));
    bool picked = false;
    for (const std::string& item : split_at_commas(values_.at(name))) {
        if (choices[base::pick_choice(item, "a value of " + name, choices)] == choice) picked = true;
    }
    return picked;
}

int run_experiment(int argc, char** argv, const Arguments::Defaults& defaults,
                   const std::function<bool(const Arguments&)>& experiment) {
    std::setvbuf(stdout, nullptr, _IOLBF, 0);
    try {
        const Arguments arguments(defaults, argc, argv);
        if (const std::string why = tests::Network::obstacle(); !why.empty()) {
            base::fail(base::Code::invalid, "cannot make the test bed; {}", base::trim(why));
        }
        base::File undertaker;
        const tests::ScratchFolder all_files;
        undertaker = start_undertaker(all_files.path());
        ::setenv("TMPDIR", all_files.path().c_str(), 1);
        return experiment(arguments) ? 0 : 1;
    } catch (const std::exception& failure) {
        fmt::print(stderr, "{}: {}\n", base::Path(argv[0]).filename().native(), failure.what());
        const auto* error = dynamic_cast<const base::Error*>(&failure);
        return error != nullptr && error->code() == base::Code::invalid ? 2 : 1;
    }
}

}  // namespace ckpt::bench
