#include "tests/support/command.h"

#include <fcntl.h>

#include <thread>

#include "common/base/result.h"
#include "tests/support/sanitizers.h"

namespace ckpt::tests {

using namespace std::chrono_literals;

bool eventually(const std::function<bool()>& condition, base::Duration limit) {
    if (under_sanitizer) limit *= 5;  // it makes some steps many times slower
    const base::Time deadline = base::now() + limit;
    for (base::Duration pause = 1ms; !condition(); pause = std::min<base::Duration>(pause * 2, 50ms)) {
        if (base::now() > deadline) return false;
        std::this_thread::sleep_for(pause);
    }
    return true;
}

bool is_running(pid_t pid) {
    const auto stat = base::capture([&] { return base::read_file(fmt::format("/proc/{}/stat", pid)); });
    return stat.ok() && stat.value().find(") Z ") == std::string::npos;
}

std::string built(const std::string& path) {
    return base::Path(CKPT_BUILD_DIR) / path;
}

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
    return stream << "status " << outcome.status << "\n--- stdout\n" << outcome.out << "--- stderr\n" << outcome.err;
}

Command::Command(const std::vector<std::string>& arguments, const CommandOptions& options) {
    base::Environment environment = base::current_environment();
    std::erase_if(environment, [](const auto& variable) { return variable.first.starts_with("CKPT_"); });
    // Keeps the developer's own config and state out of reach.
    environment["XDG_CONFIG_HOME"] = files_ / "config";
    environment["XDG_STATE_HOME"] = files_ / "state";
    for (const auto& [name, value] : options.environment) environment[name] = value;

    const auto input = base::File::open(files_.write("in", options.input), O_RDONLY);
    const auto output = base::File::open(files_ / "out", O_WRONLY | O_CREAT | O_APPEND);
    const auto errors = base::File::open(files_ / "err", O_WRONLY | O_CREAT | O_APPEND);
    process_ = std::make_unique<base::ChildProcess>(base::ProcessSpec{.program = base::find_program(arguments.at(0)),
                                                                      .arguments = arguments,
                                                                      .environment = environment,
                                                                      .folder = options.folder,
                                                                      .input = input.descriptor(),
                                                                      .output = output.descriptor(),
                                                                      .errors = errors.descriptor(),
                                                                      .tie = base::Tie::group});
}

std::string Command::out() const {
    return base::read_file(files_ / "out");
}

std::string Command::err() const {
    return base::read_file(files_ / "err");
}

Outcome Command::finish() {
    if (!eventually([&] { return has_ended(); }, 90s)) {
        base::fail(base::Code::failed, "the command hangs\n--- stdout\n{}--- stderr\n{}", out(), err());
    }
    return {process_->wait().shell_code(), out(), err()};
}

}  // namespace ckpt::tests
