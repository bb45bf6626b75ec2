#include "client/shipping/stage.h"

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "client/shipping/outputs.h"
#include "client/shipping/shipment.h"
#include "common/base/log.h"
#include "common/base/os/file_systems.h"
#include "common/base/text.h"
#include "common/launch/rank_environment.h"
#include "common/launch/spec_text.h"
#include "common/launch/suspension_watch.h"
#include "libckpt/files/restore_files.h"
#include "libckpt/store/reader.h"

namespace ckpt::shipping {
namespace {

using namespace std::chrono_literals;
using base::Code;

store::Settings job_settings() {
    store::Settings settings;
    settings.apply_environment();
    return settings;
}

// The nodes or the manager may be away for hours. The rank has nothing else to do meanwhile, and giving up would lose
// its finished work. So each try ends within a bound, and is repeated until it succeeds or the rank is killed.
void keep_trying(const launch::RankEnvironment& rank, const schemas::JobSpec& spec, const char* what,
                 const std::function<void(store::Session&)>& work) {
    const std::optional<store::DataKey> key = spec.files.encrypted ? job_settings().load_key() : std::nullopt;
    for (bool said = false;; said = true) {
        store::Session session({rank.identity, rank.launcher}, 10s, key, job_settings().transfer);
        try {
            return work(session);
        } catch (const base::Error& error) {
            if (error.code() != Code::unavailable && error.code() != Code::unreachable &&
                error.code() != Code::try_again)
                throw;
            if (!said) base::log_info("rank {} is waiting to {}: {}", rank.key.rank, what, error.what());
            session.loop().run_for(1s);
        }
    }
}

// Machines made from one disk image have the same paths and inodes, so on another machine the folder must also be
// on a shared file system.
bool sees_users_folder(const schemas::JobSpec& spec) {
    struct stat folder {};
    return ::stat(spec.folder.c_str(), &folder) == 0 && folder.st_ino == spec.files.folder_inode &&
           ::access(spec.folder.c_str(), X_OK) == 0 &&
           (base::environment_value(launch::submit_host_variable) == base::host_name() ||
            !base::is_on_local_file_system(spec.folder));
}

// The original is better than a copy, since it may find libraries and data beside itself.
bool has_same_program(const schemas::JobSpec& spec) {
    if (spec.files.program_digest.empty() || spec.files.shipment.empty()) return true;
    const auto digest = base::capture([&] { return digest_of_file(spec.program); });
    return digest.ok() && digest.value() == spec.files.program_digest && ::access(spec.program.c_str(), X_OK) == 0;
}

// Once installed, that may be lib64 or a multiarch folder. In the build tree it is always lib.
base::Path own_library_folder() {
    const base::Path bin = client::own_program().parent_path();
    const base::Path installed = (bin / CKPT_BIN_TO_LIB).lexically_normal();
    return ::access((installed / "libckpt.so.1").c_str(), F_OK) == 0 ? installed : bin.parent_path() / "lib";
}

bool is_refused(const base::Path& path, int access) {
    return ::access(path.c_str(), access) != 0 && errno == EACCES;
}

// Otherwise the program would find out at its first save, and without the reason.
void require_readable_key() {
    const store::Settings settings = job_settings();
    if (settings.key || settings.key_file.empty() || !is_refused(settings.key_file, R_OK)) return;
    base::fail(Code::denied,
               "it runs as user {}, who may not read the key file {}; send the key with the job instead: "
               "CKPT_KEY=$(cat FILE) ckpt run ...",
               ::geteuid(), settings.key_file.native());
}

void explain_folder(const launch::RankEnvironment& rank, const base::Path& wanted, bool is_seen) {
    constexpr const char* advice = "name its files with --input and --output";
    if (is_seen) {
        if (!is_refused(wanted, W_OK)) return;
        base::log_warning("on {} the program runs as user {}, who may not write in {}; if it has to, {}", rank.node,
                          ::geteuid(), wanted.native(), advice);
    } else if (is_refused(wanted, X_OK)) {
        base::log_warning("on {} the program runs as user {}, who may not enter {}, so it runs in a private folder; {}",
                          rank.node, ::geteuid(), wanted.native(), advice);
    } else {
        base::log_warning("{} cannot see {}, so the program runs in a private folder; {}", rank.node, wanted.native(),
                          advice);
    }
}

base::ProcessSpec prepare(const launch::RankEnvironment& rank, const schemas::JobSpec& spec,
                          const base::Path& own_folder) {
    base::ProcessSpec process{spec.program,  spec.arguments, base::current_environment(), own_folder, STDIN_FILENO,
                              STDOUT_FILENO, STDERR_FILENO};
    const bool needs_copy = !has_same_program(spec);
    const bool sees_folder = sees_users_folder(spec);
    if (sees_folder) process.folder = spec.folder;
    if (spec.files.folder_inode != 0 && rank.key.rank == 0) explain_folder(rank, spec.folder, sees_folder);
    if (spec.files.encrypted) require_readable_key();
    if (needs_copy || process.folder == own_folder) base::make_private_folder(own_folder);
    if (needs_copy || spec.files.has_inputs) {
        keep_trying(rank, spec, "fetch its files", [&](store::Session& session) {
            store::Reader shipment(session, {.job = spec.files.shipment});
            files::restore(shipment, 0, own_folder, [](std::uint64_t) {});
        });
    }
    if (needs_copy) {
        // The libckpt that it was linked with is as much out of sight as the program was, so it gets this node's.
        process.program = own_folder / base::Path(spec.program).filename();
        std::string& libraries = process.environment["LD_LIBRARY_PATH"];
        libraries += (libraries.empty() ? "" : ":") + own_library_folder().native();
    }
    process.environment["PWD"] = process.folder;
    return process;
}

// The agent watches this process only, so a program that stays suspended is killed from here, and
// the signal to stop on is passed down.
base::ExitStatus wait_for(base::ChildProcess& program) {
    static pid_t program_id = program.pid();
    if (const int number = job_settings().signal) std::signal(number, [](int arrived) { ::kill(program_id, arrived); });
    launch::SuspensionWatch suspension;
    pollfd ended{program.exit_descriptor(), POLLIN, 0};
    for (; !program.try_wait(); ::poll(&ended, 1, launch::SuspensionWatch::period.count())) {
        if (suspension.should_kill(program.is_stopped())) program.send_signal(SIGKILL);
    }
    if (const int number = job_settings().signal) std::signal(number, SIG_IGN);
    return program.wait();
}

}  // namespace

int stage_rank(const std::vector<std::string>& arguments) {
    const std::optional<launch::RankEnvironment> rank = launch::read_rank_environment();
    std::optional<schemas::JobSpec> given = launch::spec_from_hex(arguments.size() > 2 ? arguments[0] : "");
    if (!rank || !given) base::fail(Code::invalid, "only a node's agent runs `ckpt stage`");
    schemas::JobSpec& spec = *given;
    spec.arguments.assign(arguments.begin() + 2, arguments.end());

    std::optional<base::ChildProcess> program;
    try {
        const base::ProcessSpec process = prepare(*rank, spec, arguments[1]);
        if (spec.files.outputs.empty()) base::replace_this_process(process);
        std::filesystem::current_path(process.folder);
        program.emplace(process);
    } catch (...) {
        base::log_info("rank {} did not start on {}: {}", rank->key.rank, rank->node, base::current_error().what());
        return 127;
    }
    const base::ExitStatus status = wait_for(*program);
    if (!status.succeeded()) return status.shell_code();
    keep_trying(*rank, spec, "store its outputs", [&](store::Session& session) {
        store_outputs(session, {rank->key.job, rank->key.attempt, rank->key.rank}, spec.files.outputs);
    });
    return 0;
}

}  // namespace ckpt::shipping
