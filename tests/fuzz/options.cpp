// What people type: options, quantities, config files, sweep files, patterns and the description of an export.
#include <algorithm>
#include <cmath>

#include "adr/config.h"
#include "adr/owner/config.h"
#include "cdrm/config/chance.h"
#include "cdrm/config/config.h"
#include "client/contents/description.h"
#include "client/jobs/sweep_file.h"
#include "client/wrap/selection.h"
#include "common/base/config/text_file.h"
#include "common/base/config/typed_toml.h"
#include "common/base/job_names.h"
#include "common/base/member_names.h"
#include "common/base/shell_words.h"
#include "common/base/text.h"
#include "common/base/typed_text.h"
#include "common/base/units.h"
#include "common/coding/scheme.h"
#include "federation/records/peer_access.h"
#include "federation/site/config.h"
#include "libckpt/regions/region.h"
#include "libckpt/store/elements.h"
#include "libckpt/store/settings.h"
#include "monitor/config.h"
#include "tests/fuzz/target.h"
#include "tests/support/scratch.h"

namespace ckpt::fuzz {
namespace {

using namespace std::chrono_literals;

const std::string key_digits(64, '7');

// Has the files that the seeds name.
struct Folder : tests::ScratchFolder {
    Folder() {
        write("member.key", key_digits);
        write("48.bin", std::string(48, 'x'));
    }
};

const Folder& folder() {
    static const Folder made;
    return made;
}

base::Path put_file(const char* name, std::string_view content) {
    // ext4 writes a file out at once when it is truncated and filled again.
    std::filesystem::remove(folder() / name);
    return folder().write(name, std::string(content));
}

Inputs lines_of(std::string_view text) {
    Inputs lines(1);
    for (const char c : text) c == '\n' ? void(lines.emplace_back()) : lines.back().push_back(c);
    return lines;
}

void check(const store::Settings& settings) {
    if (!settings.job.empty()) must([&] { base::check_users_job_name(settings.job); });
    if (settings.scheme != "auto") must([&] { return coding::parse_scheme(settings.scheme); });
    require(settings.every.value_or(0s) >= 0s && settings.every.value_or(0s) <= store::never, "`every` is a time");
    require((settings.memory_every.time > 0s) != (settings.memory_every.steps > 0), "a cadence is a time or steps");
    require(settings.key_file.empty() || settings.key_file.is_absolute(), "a rank can find the key file");

    // As a rank gets them, but without touching this process's environment.
    store::Settings handed_on;
    for (const auto& given : settings.given) {
        const std::string key = base::lower_case(given.first.substr(std::string_view("CKPT_").size()));
        must([&] { handed_on.set(key, given.second); });
    }
    require(handed_on.job == settings.job && handed_on.scheme == settings.scheme && handed_on.every == settings.every &&
                handed_on.remote == settings.remote && handed_on.key_file == settings.key_file,
            "a rank gets the same settings");
}

void run_options(std::string_view input) {
    store::Settings settings;
    settings.apply_options(input);
    check(settings);
}

void run_size(std::string_view input) {
    const std::uint64_t size_bytes = base::parse_rate(input);
    require(size_bytes <= INT64_MAX, "a size fits a file offset");
    require(must([&] { return base::parse_size(std::to_string(size_bytes)); }) == size_bytes, "a size reads back");
}

void run_duration(std::string_view input) {
    const base::Duration time = base::parse_duration(input);
    require(time >= 0s && time <= store::never, "a time can be added to the clock");
    const base::Duration shown = must([&] { return base::parse_duration(base::format_duration(time)); });
    require(shown <= time + 1ms && time - shown <= time / 10 + 1ms, "a time is shown about as it is");
}

void run_chance(std::string_view input) {
    const double chance = cdrm::parse_chance(input);
    require(chance >= 0 && chance <= 1, "a chance is from 0 to 1");
    require(std::abs(must([&] { return cdrm::parse_chance(cdrm::format_chance(chance)); }) - chance) < 1e-9,
            "a chance reads back");
}

void run_schedule(std::string_view input) {
    const adr::owner::WeeklyHours schedule(lines_of(input));
    for (int minute = 0; minute < 7 * 24 * 60; ++minute) {
        std::tm time{};
        time.tm_wday = minute / (24 * 60);
        time.tm_hour = minute / 60 % 24;
        time.tm_min = minute % 60;
        if (schedule.includes(time)) return;
    }
    require(false, "a schedule lends the machine at some time");
}

void run_text(std::string_view input) {
    const std::string shown = base::printable(input);
    require(base::is_utf8(shown) && base::printable(shown) == shown, "printable text is so");
    require(std::ranges::count(base::tidy_toml(input), '\n') == std::ranges::count(input, '\n'), "lines keep numbers");
    base::advice_for_toml(input);
    must([&] { return base::checked_member_name(base::member_name_like(input)); });
    if (const auto output = base::OutputName::parse(input))
        require(base::OutputName::parse(output->text())->job == output->job, "an output's name reads back");
    accepts([&] { require(federation::parse_rights(input).size() <= 3, "no right is listed twice"); });
    const std::string word = base::typed_word(input);
    const std::string label = base::with_plain_spaces(input);
    if (!base::is_utf8(input)) return;
    require(base::is_utf8(word) && base::typed_word(word) == word, "a word is tidied once and for all");
    require(base::is_utf8(label) && base::with_plain_spaces(label) == label, "a label is tidied once and for all");
}

// The reader opens the key file, so it is given none but ours.
net::ClusterAccess read_access(const base::ConfigTable& file) {
    const base::Path ours = std::filesystem::absolute(folder() / "member.key");
    if (file.table("cluster").path("key_file").value_or(ours) != ours) return {};
    return net::read_cluster_access(file);
}

void run_manager_config(std::string_view input) {
    const auto file = base::ConfigTable::load(put_file("config.toml", input));
    const cdrm::ManagerConfig config = cdrm::read_manager_config(file);
    require(config.data.is_absolute() && config.keep > 0 && config.node_timeout >= 2s, "a manager can run so");
    monitor::read_config(file);
    require(federation::read_config(file, read_access(file)).keep > 0, "a remote checkpoint is kept");
}

void run_node_config(std::string_view input) {
    const auto file = base::ConfigTable::load(put_file("config.toml", input));
    const adr::owner::Config owner = adr::owner::read_config(file);
    require(owner.thresholds.idle_load <= owner.thresholds.busy_load, "no load is both idle and busy");
    const adr::NodeConfig config = adr::read_node_config(file, owner.dedicated);
    require(config.data.is_absolute(), "the data folder does not depend on the working one");
    if (config.rank_ids && !config.rank_ids->is_none())
        require(config.rank_ids->first >= 1000 && config.rank_ids->first <= config.rank_ids->last, "ranks are no root");
}

void run_client_config(std::string_view input) {
    const auto file = base::ConfigTable::load(put_file("config.toml", input));
    read_access(file);
    store::Settings settings;
    settings.apply_config(file);
    check(settings);
}

const std::string cluster_section = "[cluster]\nmanager = \"192.0.2.7:7470\"  # a comment\nmanager_key = '" +
                                    key_digits + "'\nkey_file = \"member.key\"\ninsecure = false\n";

const std::string manager_seed = cluster_section + R"([manager]
data = "data"
listen = "[::]:7470"
keep = 3
node_timeout = "8s"
repair_rate = "50MB/s"
repair_delay = "1h30m"
user_quota = "unlimited"
quotas = {ana = "20GiB"}
ticket_lifetime = 300
restore_target = "99.9%"
domain_risk = 0.001
[[manager.members]]
name = """ana"""
role = "admin"
key = ")" + key_digits + R"("
[status]
enabled = true
listen = "127.0.0.1:7472"
hosts = ["status.example"]
[federation]
name = "north"
advertise = "north.example:7470"
keep = 2
check_every = "30s"
)";

constexpr const char* node_seed = R"([node]
data = "data"
advertise = "192.0.2.8:7471"
domain = "lab 2"
rack = "a"
quota = "1.5GB"
min_free = 0
bandwidth = "unlimited"
busy_bandwidth = "2M"
priority = "idle"
scrub_every = "7d"
slots = 4
rank_ids = "70000-70999"
rank_memory = "4GiB"
rank_processes = 100
[owner]
dedicated = false
idle_after = "15m"
busy_load = 0.5
idle_load = 0.25
hours = ["Mon-Fri 19:00-07:00", "Sat,Sun"]
command = "true"
command_every = "30s"
socket = "owner.sock"
)";

// As Windows saves it.
std::string as_utf16(std::string_view ascii) {
    std::string bytes = "\xff\xfe";
    for (const char c : ascii) bytes += c == '\n' ? std::string("\r\0\n\0", 4) : std::string{c, '\0'};
    return bytes;
}

void check_words(const Inputs& words) {
    Inputs quoted;
    for (const std::string& word : words) quoted.push_back(base::shell_word(word));
    require(must([&] { return base::split_words(base::join(quoted, " ")); }) == words, "quoted words split the same");
}

void run_sweep_file(std::string_view input) {
    for (const Inputs& task : jobs::read_sweep_file(put_file("sweep.txt", input))) {
        require(!task.empty(), "a task has words");
        for (const std::string& word : task) require(word.find('\0') == word.npos, "a program gets whole arguments");
        check_words(task);
    }
}

// A file's name, and then a pattern a line, each for the next of the four options.
void run_selection(std::string_view input) {
    const Inputs lines = lines_of(input.substr(0, input.find('\0')));
    wrap::Patterns patterns;
    const std::array lists = {&patterns.include, &patterns.exclude, &patterns.markers, &patterns.appended};
    for (std::size_t i = 1; i < lines.size(); ++i) lists[(i - 1) % lists.size()]->push_back(lines[i]);
    const wrap::Selection selection(patterns);
    const std::string& name = lines[0];
    const bool is_ignored = selection.role_of(name) == wrap::FileRole::ignored;
    require(is_ignored || !selection.is_excluded(name), "an excluded file is not stored");
    require(selection.role_of(name + "/.ckpt-wrap") == wrap::FileRole::ignored, "our own files are not stored");
}

void run_description(std::string_view input) {
    put_file("checkpoint.json", input);
    const auto is_inside = [](const base::Path& path) {
        return path.is_relative() && std::count(path.begin(), path.end(), "..") == 0 &&
               path.native().find('\0') == std::string::npos;
    };
    for (const contents::PartDescription& part : contents::read_description(folder().path())) {
        require(is_inside(part.files), "a part's files are in the folder");
        for (const contents::PartDescription::Item& item : part.items) {
            require(is_inside(item.file), "a region's file is in the folder");
            if (item.entry.kind != schemas::EntryKind::region) continue;
            const std::uint64_t size_bytes = must(
                [&] { return regions::count_cells(item.entry.array.shape) * store::element_bytes_of(item.entry); });
            require(size_bytes == std::filesystem::file_size(folder() / item.file), "a region has its file's size");
        }
    }
}

constexpr const char* description_seed = R"({"format": 1, "parts": [
{"regions": [
  {"name": "grid", "file": "48.bin", "scope": "slice", "byte_order": "little", "shape": [2, 3],
   "global_shape": [4, 3], "start": [0, 0], "fields": [{"type": "float64"}]},
  {"name_hex": "ff01", "file": "./48.bin", "scope": "shared", "byte_order": "big", "shape": [4],
   "fields": [{"name": "x", "type": "int16", "count": 2}, {"name": "y", "type": "uint64"}]}],
 "files": "a/../files", "bsp": {"file": "48.bin", "unread": true}},
{"regions": [
  {"name": "grid", "file": "48.bin", "scope": "slice", "byte_order": "little", "shape": [2, 3],
   "global_shape": [4, 3], "start": [2, 0], "fields": [{"type": "float64"}]}]}]})";

std::vector<Parser> option_parsers() {
    const std::string client_seed = cluster_section + "[checkpoint]\nscheme = \"rdp:4\"\nkey_file = 'data.key'\n";
    return {
        {"options",
         run_options,
         {"job='my heat' scheme=ida:8+2 every=5m patience=\"1h 30m\" partial=yes incremental=off compress=1 sync=no",
          "signal=SIGUSR1 transfer_order=hash transfer_block=1MiB remote_every=10 remote_scheme=ida:2+1",
          "memory=xor memory_group=4 memory_every=5steps key_file=data.key key=gridckpt-data-key-1:" + key_digits},
         {"job='heat", "shceme=auto"}},
        {"size", run_size, {"4096", "1.5 GB", "20GiB/s"}, {"10Mbps", "1e30"}},
        {"duration", run_duration, {"250ms", "1h30m", "0.5", "36500 days"}, {"1h30"}},
        {"chance", run_chance, {"99.9%", "1e-3"}, {"nan"}},
        {"schedule", run_schedule, {"Mon-Fri 19:00-07:00\nSat,Sun", "12:00\u201324:00"}, {"Mnday"}},
        {"text", run_text, {"\ufeff a\u00a0\u200bb = \u201cc\u201d # \xff\n", ".ckpt/out/1/2/heat", "store, resume"}},
        {"manager's config", run_manager_config, {manager_seed}},
        {"node's config", run_node_config, {node_seed}},
        {"client's config", run_client_config, {client_seed, as_utf16(client_seed)}},
        {"shell words",
         [](std::string_view input) { check_words(base::split_words(std::string(input))); },
         {R"(a\ b "c \" d" 'e'f # g)"},
         {"a | b", "a\\"}},
        {"sweep file", run_sweep_file, {"--n 1 'a b'\r\n\n# none\n--n=2\u00a0\"c\" # two\n", as_utf16("a\nb\n")}},
        {"selection", run_selection, {"out/a.chk\n*.chk\ntmp/\n./out/done\n[a-c]?.log"}, {"a\n../b"}},
        {"description",
         run_description,
         {description_seed},
         {R"({"format": 1, "parts": [{"files": "a/../.."}]})", R"({"format": 1, "parts": [{"files": "..\u0000"}]})"}}};
}

}  // namespace

const Target options{"options", option_parsers};

}  // namespace ckpt::fuzz
