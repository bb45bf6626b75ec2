#include "cli/command_line.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <limits>
#include <optional>

#include "cli/commands/commands.h"
#include "cli/commands/peer_commands.h"
#include "common/base/job_names.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "common/coding/kernel.h"
#include "common/launch/rank_environment.h"
#include "common/net/address.h"
#include "federation/terms.h"
#include "libckpt/store/settings.h"

namespace ckpt::cli {
namespace {

using base::Code;

constexpr const char* scheme_help =
    "replica:2, parity:9, ida:8+2 (data + parity), rdp:6, bcode:7, paired:4, or auto, the default";

class CommandLine {
public:
    CommandLine() {
        add_common_options(app_);
        app_.set_version_flag("--version", [] {
            return fmt::format("ckpt {} (coding kernel: {})", CKPT_VERSION, coding::active_kernel_name());
        });
        app_.require_subcommand(0, 1)->allow_extras();
        app_.footer(
            "Try:\n  ckpt run -n 4 -- ./program\n  ckpt put results out/ && ckpt get results --to copy/\n\n"
            "Exit status: 0 done, 1 failed, 2 bad usage or config, 3 no such job or checkpoint,\n"
            "4 out of reach for now, 5 not allowed. `run` and `wrap` exit with the program's status.");
        group_ = "Jobs";
        add_run_command();
        add_wrap_command();
        add_job_commands();
        add_checkpoint_commands();
        add_content_commands();
        add_owner_commands();
        add_cluster_commands();
        add_federation_commands();
    }

    int run(std::vector<std::string> arguments) {
        split_off_operands(arguments);
        std::reverse(arguments.begin(), arguments.end());
        try {
            app_.parse(arguments);
        } catch (const CLI::Success& help_or_version) {
            return app_.exit(help_or_version);
        } catch (const CLI::ParseError& error) {
            base::fail(Code::invalid, "{}; see `{} --help`", error.what(), chosen_name());
        }
        if (!app_.remaining().empty()) {
            base::fail(Code::invalid, "there is no command or option {}; see `ckpt --help`",
                       base::quote(app_.remaining()[0]));
        }
        const auto action = actions_.find(chosen());
        if (action != actions_.end()) return action->second();
        std::cerr << app_.help();
        return 2;
    }

private:
    CLI::App* chosen() {
        CLI::App* command = &app_;
        while (!command->get_subcommands().empty()) command = command->get_subcommands()[0];
        return command;
    }

    std::string chosen_name() {
        std::string name;
        for (CLI::App* command = chosen(); command != &app_; command = command->get_parent()) {
            name.insert(0, " " + command->get_name());
        }
        return "ckpt" + name;
    }

    // CLI11 would split an argument such as "[a,b]", so lists of operands are kept away from it.
    void split_off_operands(std::vector<std::string>& arguments) {
        auto command = arguments.begin();
        while (command != arguments.end() && command->starts_with('-')) {
            if (*command++ == "--config" && command != arguments.end()) ++command;
        }
        if (command == arguments.end() || (*command != "run" && *command != "wrap" && *command != "put")) return;
        const auto dashes = std::find(command, arguments.end(), "--");
        if (dashes != arguments.end()) after_dashes_.emplace(dashes + 1, arguments.end());
        arguments.erase(dashes, arguments.end());
    }

    std::vector<std::string> operands(bool options_end_at_first) {
        std::vector<std::string> words = chosen()->remaining();
        for (const std::string& word : words) {
            if (word.size() > 1 && word[0] == '-') {
                base::fail(Code::invalid, "there is no option {}; see `{} --help`", base::quote(word), chosen_name());
            }
            if (options_end_at_first) break;
        }
        if (!after_dashes_) return words;
        if (options_end_at_first && !words.empty()) words.emplace_back("--");
        words.insert(words.end(), after_dashes_->begin(), after_dashes_->end());
        return words;
    }

    void add_common_options(CLI::App& command) {
        command.add_option("--config", common_.config, "The config, in place of CKPT_CONFIG and the defaults")
            ->type_name("FILE");
        command.add_flag_callback(
            "--json", [this] { common_.json = true; }, "Print the result as JSON");
    }

    CLI::App& add(CLI::App& parent, const std::string& name, const std::string& description,
                  std::function<int()> action) {
        CLI::App& command = *parent.add_subcommand(name, description)->group(group_)->allow_extras(false)->footer("");
        add_common_options(command);
        if (action) actions_[&command] = std::move(action);
        return command;
    }

    CLI::Option* add_job_name(CLI::App& command, const std::string& name = "JOB",
                              const std::string& help = "The job's name") {
        const auto set = [this](const std::string& text) {
            base::check_users_job_name(text);
            job_ = text;
        };
        return command.add_option_function<std::string>(name, set, help)->type_name(name == "JOB" ? "" : "NAME");
    }

    // Calls `set` with the flag's text, and puts the flag's name before any error.
    static CLI::Option* add_value(CLI::App& command, const std::string& flag, const std::string& type,
                                  const std::string& help, const std::function<void(const std::string&)>& set) {
        const auto checked = [flag, set](const std::string& text) {
            try {
                set(text);
            } catch (const base::Error& error) {
                base::fail(Code::invalid, "{}: {}", flag.substr(0, flag.find(',')), error.what());
            }
        };
        return command.add_option_function<std::string>(flag, checked, help)->type_name(type);
    }

    template <typename Number>
    static void add_count(CLI::App& command, const std::string& flag, Number& target, std::uint64_t least,
                          std::uint64_t most, const std::string& help) {
        add_value(command, flag, "N", help,
                  [&target, least, most](const auto& text) { target = base::parse_count(text, least, most); });
    }

    void add_setting(CLI::App& command, const std::string& key, const std::string& type, const std::string& help) {
        add_value(command, flag_for(key), type, help, [this, key](const std::string& text) {
            store::Settings().set(key, text);
            settings_[key] = text;
        });
    }

    void add_key_file(CLI::App& command, const std::string& help = "The key that it was encrypted with") {
        add_setting(command, "key_file", "FILE", help);
    }

    void add_save_settings(CLI::App& command) {
        add_setting(command, "scheme", "SCHEME", scheme_help);
        command.add_flag_callback(
            "--compress", [this] { settings_["compress"] = "true"; }, "Compress what shrinks, with zstd");
        command.add_flag_callback(
            "--full", [this] { settings_["incremental"] = "false"; }, "Send every block, not only those that changed");
        add_key_file(command, "Encrypt with this key, made by `ckpt keygen`");
        add_setting(command, "remote_every", "N", "Also spread every Nth version over the peered clusters");
        add_setting(command, "remote_scheme", "SCHEME", "The code for that; ida:16+16 by default");
    }

    void set_ranks(const std::string& text) {
        const std::size_t dots = text.find("..");
        if (dots != std::string::npos) run_.least_ranks = base::parse_count(text.substr(0, dots), 1, launch::max_ranks);
        run_.ranks = base::parse_count(text.substr(dots != std::string::npos ? dots + 2 : 0),
                                       std::max(run_.least_ranks, 1U), launch::max_ranks);
    }

    void add_version(CLI::App& command, const std::string& help) {
        add_count(command, "--version", version_, 1, std::numeric_limits<std::int64_t>::max(), help);
    }

    static void add_list(CLI::App& command, const std::string& flag, std::vector<std::string>& target,
                         const std::string& type, const std::string& help) {
        command.add_option(flag, target, help)->type_name(type)->allow_extra_args(false);
    }

    void add_run_command() {
        CLI::App& run = add(app_, "run", "Run a program to its end, through the loss of machines", [this] {
            run_.job = job_;
            run_.settings = settings_;
            run_.command = operands(true);
            return run_job(common_, run_);
        });
        run.prefix_command()->footer(
            "The program follows the options:\n  ckpt run -n 4 --job heat --every 5m -- ./heat 1000 20000\n\n"
            "Ctrl-C stops every rank, and prints the command that resumes.");
        add_value(run, "-n,--ranks", "N",
                  "How many ranks; 1 by default. 4..8 is as many of those as there are slots for",
                  [this](const std::string& text) { set_ranks(text); });
        add_job_name(run, "--job", "An unfinished job of this name resumes; a finished one starts afresh");
        add_save_settings(run);
        add_setting(run, "every", "TIME", "The time between checkpoints, such as 90s or 5m; auto by default");
        add_setting(run, "memory", "CODE", "Also keep checkpoints in the ranks' memory: xor, rdp, bcode or rs");
        add_setting(run, "memory_every", "WHEN", "How often, such as 25steps or 2s; 10s by default");
        add_setting(run, "memory_group", "N", "The most ranks that share their parity; 8 by default");
        add_setting(run, "signal", "NAME", "On this signal, such as USR1, have the ranks save and stop");
        add_count(run, "--retries", run_.retries, 0, 1000, "Restarts after the program itself fails; 3 by default");
        add_list(run, "--env", run_.environment, "NAME[=VALUE]",
                 "Set a variable for the ranks; NAME alone passes yours on");
        add_list(run, "--input", run_.inputs, "PATH", "Ship a file or folder into each rank's private working folder");
        add_list(run, "--output", run_.outputs, "PATH", "Bring a file, folder or 'pattern' back from there at the end");
        run.add_option("--sweep", run_.sweep,
                       "Run one independent task for each line, with its words after the program's")
            ->type_name("FILE");
        add_value(run, "--launcher", "COMMAND", "Have mpirun or srun place and start the ranks; it may have options",
                  [this](const std::string& text) { run_.launcher = text; });
        run.add_flag("--detach", run_.detach, "Print the job's name and return at once");
    }

    void add_wrap_command() {
        CLI::App& wrap = add(app_, "wrap", "Protect a program that writes its own restart files", [this] {
            wrap_.job = job_;
            wrap_.settings = settings_;
            wrap_.command = operands(true);
            return wrap_program(common_, wrap_);
        });
        wrap.prefix_command()->footer(
            "It restores DIR, runs the program, and stores each file once the program has finished it:\n"
            "  ckpt wrap --job md --dir . --include state.dat --resume './md -r state.dat' -- ./md\n\n"
            "Signals are passed on, and followed by a last save. The same command resumes.");
        add_job_name(wrap, "--job", "The name to store under; under `ckpt run`, that job's by default");
        wrap.add_option("--dir", wrap_.folder, "The folder with the restart files")->type_name("DIR")->required();
        add_list(wrap, "--include", wrap_.patterns.include, "PATTERN", "Store only such files; all by default");
        add_list(wrap, "--exclude", wrap_.patterns.exclude, "PATTERN", "Leave such files alone");
        add_list(wrap, "--append", wrap_.patterns.appended, "PATTERN",
                 "Files that only grow; stored as far as they are");
        add_list(wrap, "--marker", wrap_.patterns.markers, "PATTERN", "Store only when such a file completes a set");
        add_value(wrap, "--resume", "COMMAND", "A shell command to run in place of the program after a restore",
                  [this](const std::string& text) {
                      if (base::trim(text).empty()) base::fail(Code::invalid, "the command is empty");
                      wrap_.resume = text;
                  });
        add_value(wrap, "--settle", "TIME", "How long a closed file must stay unchanged; 1s by default",
                  [this](const std::string& text) {
                      wrap_.settle = base::parse_duration(text);
                      if (base::to_ms(wrap_.settle) < 50 || wrap_.settle > std::chrono::hours(24))
                          base::fail(Code::invalid, "it must be from 50ms to 1d");
                  });
        add_setting(wrap, "every", "TIME", "The least time between saves; none by default");
        add_setting(wrap, "signal", "NAME", "What the program gets in place of TERM, such as USR1");
        add_count(wrap, "--checkpoint-exit-code", wrap_.checkpoint_exit_code, 0, 255,
                  "On this status, store and start it again; 85 by default, 0 for none");
        add_count(wrap, "--stop-exit-code", wrap_.stop_exit_code, 0, 255,
                  "After a signal, this status too means that its files are whole");
        add_save_settings(wrap);
    }

    void add_job_commands() {
        add(app_, "jobs", "List the jobs", [this] { return list_jobs(common_); });
        CLI::App& logs =
            add(app_, "logs", "Print a job's output", [this] { return show_logs(common_, job_, follow_); });
        add_job_name(logs)->required();
        logs.add_flag("-f,--follow", follow_, "Keep printing until the job ends");
        add_job_name(add(app_, "cancel", "End a job, keeping its checkpoints", [this] {
            return cancel_job(common_, job_);
        }))->required();
    }

    void add_checkpoint_commands() {
        group_ = "Checkpoints";
        CLI::App& put = add(app_, "put", "Store files or folders as a new version of a job", [this] {
            std::vector<std::string> paths = operands(false);
            if (job_.empty() && !paths.empty()) {  // the name came after "--"
                job_ = paths[0];
                base::check_name("job", job_);
                paths.erase(paths.begin());
            }
            return put_files(common_, job_, paths, settings_);
        });
        put.allow_extras()->footer(
            "The paths follow the job's name. Each is stored under its base name; - is standard input.\n"
            "  ckpt put results out/ notes.txt --scheme ida:8+2");
        add_job_name(put);
        add_save_settings(put);

        CLI::App& get = add(app_, "get", "Restore a job's files",
                            [this] { return get_files(common_, job_, version_, folder_, settings_); });
        add_job_name(get)->required();
        get.add_option("--to", folder_, "The folder to restore into")->type_name("DIR")->required();
        add_version(get, "This version, not the newest that can be restored");
        add_key_file(get);

        CLI::App& list = add(app_, "ls", "List checkpoints, and how many more nodes each can lose", [this] {
            return remote_ ? list_remote_checkpoints(common_, job_) : list_checkpoints(common_, job_);
        });
        add_job_name(list);
        list.add_flag("--remote", remote_, "Only those in other clusters, and those held for other clusters");
        CLI::App& verify = add(app_, "verify", "Read and check every fragment of a job",
                               [this] { return verify_job(common_, job_, version_); });
        verify.footer("Exits 1 when a fragment is damaged or missing, and 4 when a version cannot be restored.");
        add_job_name(verify)->required();
        add_version(verify, "Only this version");
        CLI::App& remove = add(app_, "rm", "Delete a job's checkpoints and its log",
                               [this] { return remove_job(common_, job_, version_); });
        add_job_name(remove)->required();
        add_version(remove, "Only this version");
    }

    void add_owner_commands() {
        group_ = "This machine";
        CLI::App& pause =
            add(app_, "pause", "Take this machine back from the grid", [this] { return pause_node(common_, pause_); });
        add_value(pause, "--for", "TIME", "Resume after this time, such as 2h",
                  [this](const std::string& text) { pause_ = base::parse_duration(text); });
        add(app_, "resume", "Lend this machine again, whenever it is idle", [this] { return resume_node(common_); });
    }

    void add_content_commands() {
        CLI::App& inspect =
            add(app_, "inspect", "List a checkpoint's regions and files, or write one region out", [this] {
                inspect_.job = job_;
                inspect_.version = version_;
                return inspect_checkpoint(common_, inspect_, settings_);
            });
        inspect.footer("  ckpt inspect heat --region field --to field.npy");
        add_count(inspect, "--rank", inspect_.rank, 0, launch::max_ranks, "Only this rank's part");
        inspect.add_option("--region", inspect_.region, "The region to write; slices are joined")->type_name("NAME");
        inspect.add_option("--to", inspect_.file, "Where to: NumPy's format if it ends in .npy, else raw bytes")
            ->type_name("FILE");
        CLI::App& to_folder = add(app_, "export", "Write a whole checkpoint to a plain folder",
                                  [this] { return export_checkpoint(common_, job_, version_, folder_, settings_); });
        to_folder.add_option("--to", folder_, "A new or empty folder")->type_name("DIR")->required();
        for (CLI::App* reader : {&inspect, &to_folder}) {
            add_job_name(*reader)->required();
            add_version(*reader, "This version, not the newest that can be restored");
            add_key_file(*reader);
        }

        CLI::App& from_folder = add(app_, "import", "Store such a folder as a new version of a job",
                                    [this] { return import_checkpoint(common_, job_, folder_, settings_); });
        add_job_name(from_folder)->required();
        from_folder.add_option("DIR", folder_, "The folder")->type_name("")->required();
        add_save_settings(from_folder);
        add(app_, "keygen", "Make a key for --key-file", [this] { return make_data_key(common_, folder_); })
            .add_option("FILE", folder_, "Where to put it")
            ->type_name("")
            ->required();
    }

    void add_cluster_commands() {
        group_ = "Cluster";
        add(app_, "status", "Show nodes, jobs, and whatever is at risk", [this] { return show_status(common_); });
        CLI::App& drain =
            add(app_, "drain", "Move a node's fragments and ranks to other nodes, and wait until it is empty",
                [this] { return drain_node(common_, node_, undo_); });
        drain.add_option("NODE", node_, "The node's name")->type_name("")->required();
        drain.add_flag("--undo", undo_, "Put the node back in use");
        add(app_, "recover-catalog", "Rebuild a lost catalog from what the nodes hold",
            [this] { return recover_catalog(common_, without_missing_); })
            .footer("Start the manager and the nodes first. The manager's own config will do for --config.")
            ->add_flag("--without-missing", without_missing_, "The nodes that are offline are gone for good");
        add(app_, "manager", "Run the manager, in the foreground", [this] { return run_manager(common_); });
        add(app_, "node", "Run a node, in the foreground", [this] { return run_node(common_); });
        add(app_, "identity", "Print a key file's public key, making the file if there is none",
            [this] { return show_identity(common_, folder_); })
            .add_option("FILE", folder_, "The key file")
            ->type_name("")
            ->required();

        CLI::App& cluster =
            add(app_, "cluster", "Start or stop a real cluster on this machine, for trying and testing", nullptr);
        CLI::App& up = add(cluster, "up", "Start the daemons that are not running",
                           [this] { return cluster_up(common_, cluster_); });
        up.add_option("DIR", cluster_.folder, "Where the cluster lives")->type_name("")->required();
        add_count(up, "--nodes", cluster_.nodes, 1, 1000, "How many nodes; 10 by default");
        add_count(up, "--slots", cluster_.slots, 0, 4096, "How many ranks each node runs; 1 by default");
        up.add_flag("--insecure", cluster_.insecure, "Turn encryption and authentication off");
        add(cluster, "down", "Stop every daemon, keeping the data", [this] { return cluster_down(common_, folder_); })
            .add_option("DIR", folder_, "Where the cluster lives")
            ->type_name("")
            ->required();

        group_ = "";  // hidden: only `ckpt` and libckpt start it
        add(app_, "embedded", "", [this] { return run_embedded_host(folder_); }).add_option("DIR", folder_)->required();
    }

    CLI::Option* add_terms(CLI::App& command) {
        add_value(command, "--allow", "LIST", "What it may do: some of store,resume,share, or none; all by default",
                  [this](const std::string& text) { peer_.allowed = federation::parse_rights(text); });
        return add_value(command, "--quota", "SIZE", "The most that it may keep in this cluster, such as 500GiB",
                         [this](const std::string& text) { peer_.quota_bytes = base::parse_size(text); });
    }

    CLI::Option* add_peer_name(CLI::App& command, const std::string& flag, const std::string& help) {
        return add_value(command, flag, flag == "PEER" ? "" : "NAME", help,
                         [this](const std::string& text) { peer_.name = federation::checked_cluster_name(text); });
    }

    void add_federation_commands() {
        group_ = "Other clusters";
        CLI::App& peer = add(app_, "peer", "Let this cluster and another keep checkpoints for each other", nullptr);
        CLI::App& invite = add(peer, "invite", "Print a token for the other cluster's admin",
                               [this] { return invite_peer(common_, peer_); });
        add_value(invite, "--expires", "TIME", "How long the token works; 1d by default", [this](const auto& text) {
            peer_.valid = base::parse_duration(text);
            if (base::to_ms(peer_.valid) <= 0) base::fail(Code::invalid, "it must be more than 0");
        });
        CLI::App& join =
            add(peer, "add", "Peer with the cluster that made a token", [this] { return add_peer(common_, peer_); });
        join.add_option("TOKEN", peer_.token, "From `ckpt peer invite`; - is standard input")
            ->type_name("")
            ->required();
        for (CLI::App* command : {&invite, &join}) {
            add_terms(*command)->required();
            add_peer_name(*command, "--name", "What to call the other cluster; its own name by default");
        }
        add(peer, "ls", "List the peers, their terms, and how much each uses", [this] { return list_peers(common_); });
        CLI::App& change =
            add(peer, "set", "Change a peer's terms or address", [this] { return change_peer(common_, peer_); });
        add_peer_name(change, "PEER", "The peer's name")->required();
        add_terms(change);
        add_value(change, "--address", "HOST:PORT", "Where its manager is now",
                  [this](const std::string& text) { peer_.address = net::Address::parse(text).text(); });
        CLI::App& remove = add(peer, "rm", "End a peering", [this] { return remove_peer(common_, peer_); });
        add_peer_name(remove, "PEER", "The peer's name")->required();
        remove.add_flag("--purge", peer_.purge, "Delete what it keeps in this cluster");

        CLI::App& recall = add(app_, "recall", "Fetch another cluster's checkpoint of a job, to resume or read it here",
                               [this] { return recall_job(common_, job_, peer_.name, version_); });
        recall.footer("`run`, `wrap` and `get` do this unasked when the job is unfinished and its home is gone.");
        add_job_name(recall)->required();
        add_peer_name(recall, "--from", "The job's home, if several clusters have such a job");
        add_version(recall, "This version, not the newest that can be had");
    }

    CLI::App app_{"gridckpt keeps long jobs alive on machines that come and go.", "ckpt"};
    std::map<const CLI::App*, std::function<int()>> actions_;
    std::string group_;
    std::optional<std::vector<std::string>> after_dashes_;

    Common common_;
    std::string job_;
    std::string folder_;
    std::uint64_t version_ = 0;
    std::string node_;
    bool follow_ = false;
    bool undo_ = false;
    bool remote_ = false;
    bool without_missing_ = false;
    std::optional<base::Duration> pause_;
    SettingFlags settings_;
    RunOptions run_;
    WrapOptions wrap_;
    InspectOptions inspect_;
    LocalClusterOptions cluster_;
    PeerOptions peer_;
};

}  // namespace

int run_command_line(std::vector<std::string> arguments) {
    // Only an agent runs this one, and what follows is the rank's own command line.
    if (!arguments.empty() && arguments[0] == "stage") return stage_rank({arguments.begin() + 1, arguments.end()});
    if (arguments == std::vector<std::string>{"rank"}) return run_launched_rank();  // only a launcher does
    return CommandLine().run(std::move(arguments));
}

}  // namespace ckpt::cli
