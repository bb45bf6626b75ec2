#include "tests/cluster/harness/workplace.h"

#include <algorithm>
#include <csignal>
#include <stdexcept>

#include "common/base/text.h"

namespace ckpt::tests {
namespace {

bool all_threads_are_stopped(pid_t pid) {
    return std::ranges::all_of(files_in("/proc/" + std::to_string(pid) + "/task"), [](const base::Path& thread) {
        try {
            return base::read_file(thread / "stat").find(") T ") != std::string::npos;
        } catch (const std::exception&) {
            return false;  // it has just ended
        }
    });
}

}  // namespace

Workplace::Workplace()
    : environment_{{"XDG_STATE_HOME", path() / "state"},
                   {"PATH", built("bin") + ":" + base::environment_value("PATH")}} {}

Command Workplace::spawn(const Words& command, const std::string& input) const {
    return Command(command, {.input = input, .environment = environment_, .folder = path()});
}

Command Workplace::start(Words arguments, const std::string& input) const {
    arguments.insert(arguments.begin(), built("bin/ckpt"));
    return spawn(arguments, input);
}

Outcome Workplace::ckpt(const Words& arguments, const std::string& input) const {
    return start(arguments, input).finish();
}

Json Workplace::json(Words arguments, const std::string& input) const {
    arguments.insert(arguments.begin(), "--json");
    const Outcome outcome = ckpt(arguments, input);
    if (outcome.status != 0) throw std::runtime_error("ckpt " + base::join(arguments, " ") + ": " + outcome.err);
    return Json::parse(outcome.out);
}

std::int64_t Workplace::put(const std::string& job, const std::string& bytes, const std::string& scheme) const {
    return json({"put", job, "-", "--scheme", scheme}, bytes)["version"].number();
}

std::string Workplace::get(const std::string& job, const Words& options) const {
    const ScratchFolder target;
    Words arguments = {"get", job, "--to", target.path()};
    arguments.insert(arguments.end(), options.begin(), options.end());
    json(arguments);
    return base::read_file(target / "stdin");
}

Versions Workplace::versions(const std::string& job) const {
    Versions found;
    for (const Json& checkpoint : json({"ls"}).elements()) {
        if (checkpoint["job"].text() == job) found.push_back(checkpoint["version"].number());
    }
    return found;
}

Json Workplace::newest(const std::string& job) const {
    return json({"ls", job}).elements().back();
}

Json Workplace::job(const std::string& name) const {
    return json({"jobs"}).where("job", name);
}

void Workplace::edit(const base::Path& name, const std::string& from, const std::string& to) const {
    std::string text = read(name);
    write(name, text.replace(text.find(from), from.size(), to));
}

void await(const std::string& what, const std::function<bool()>& condition) {
    if (!eventually(condition)) throw std::runtime_error("gave up waiting for " + what);
}

void await_output(Command& command, const std::string& text, std::size_t times) {
    const auto has_printed = [&] { return occurrences(command.out() + command.err(), text) >= times; };
    if (eventually([&] { return command.has_ended() || has_printed(); }) && has_printed()) return;
    throw std::runtime_error("no '" + text + "' in\n--- stdout\n" + command.out() + "--- stderr\n" + command.err());
}

std::size_t occurrences(const std::string& text, const std::string& part) {
    std::size_t count = 0;
    for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
    return count;
}

pid_t last_rank_in(const std::string& node_log) {
    constexpr std::string_view label = "as process ";
    return std::stoi(node_log.substr(node_log.rfind(label) + label.size()));
}

void kill_process(pid_t pid) {
    ::kill(pid, SIGKILL);
    await("a process to die", [&] { return !is_running(pid); });
}

void freeze_process(pid_t pid) {
    ::kill(pid, SIGSTOP);
    await("a process to stop", [&] { return all_threads_are_stopped(pid); });
}

std::vector<base::Path> files_in(const base::Path& folder) {
    std::vector<base::Path> files{std::filesystem::directory_iterator(folder), {}};
    std::ranges::sort(files);
    return files;
}

}  // namespace ckpt::tests
