#include "tests/sim/surroundings.h"

#include <sqlite3.h>

#include <cstdio>

#include "common/base/digest.h"
#include "common/base/log.h"

namespace ckpt::sim {
namespace {

Surroundings* current = nullptr;

int on_commit(void* /*unused*/) {
    if (!current->may_commit()) return 1;
    ++current->commits;
    return 0;
}

int on_open(sqlite3* connection, const char** /*error*/, const void* /*api*/) {
    sqlite3_commit_hook(connection, on_commit, nullptr);
    return SQLITE_OK;
}

}  // namespace

void fill_random(base::ByteSpan out) asm("__wrap__ZN4ckpt4base11fill_randomESt4spanISt4byteLm18446744073709551615EE");
void fill_random(base::ByteSpan out) {
    for (std::byte& byte : out) byte = static_cast<std::byte>(current->scheduler.dice.any());
}

std::chrono::system_clock::time_point wall_clock() asm("__wrap__ZNSt6chrono3_V212system_clock3nowEv");
std::chrono::system_clock::time_point wall_clock() {
    constexpr std::chrono::sys_days a_monday{std::chrono::days(20'458)};
    if (current == nullptr) return a_monday;
    return a_monday + current->scheduler.elapsed() * (24h / day) + current->wall_clock_error;
}

void write_log(base::Level level, std::string_view line) asm(
    "__wrap__ZN4ckpt4base9write_logENS0_5LevelESt17basic_string_viewIcSt11char_traitsIcEE");
void write_log(base::Level /*level*/, std::string_view line) {
    current->log(line);
}

// With "memdb" as SQLite's file system, a database lasts for as long as any connection has it open.
Surroundings::Surroundings(Scheduler& scheduler, bool prints_log) : scheduler(scheduler), prints_log_(prints_log) {
    current = this;
    ::setenv("TZ", "UTC", 1);
    ::tzset();
    sqlite3_vfs_register(sqlite3_vfs_find("memdb"), 1);
    sqlite3_auto_extension(reinterpret_cast<void (*)()>(on_open));
}

Surroundings::~Surroundings() {
    current = nullptr;
}

void Surroundings::log(std::string_view line) {
    const std::string stamped = fmt::format("{:10.6f} {}", base::to_seconds(scheduler.elapsed()), line);
    trace_ = base::digest_of(base::bytes_of(trace_.hex() + stamped));
    if (prints_log_) std::puts(stamped.c_str());
}

}  // namespace ckpt::sim
