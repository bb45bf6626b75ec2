// The commands that store, read and delete checkpoints.
#include "cli/checkpoints/commands.h"
#include "cli/contents/commands.h"
#include "cli/keys/commands.h"
#include "cli/syntax/groups.h"
#include "common/base/limits.h"
#include "common/base/text.h"

namespace ckpt::cli {
namespace {

void add_key_file(const Command& command, const std::string& help = "The key that it was encrypted with") {
    command.setting("key_file", "FILE", help);
}

void add_content_commands(CommandLine& line) {
    auto& options = line.make<InspectOptions>();
    auto& path = line.make<std::string>();
    const Command inspect = line.add("inspect", "List a checkpoint's regions and files, or write one region out", [&] {
        options.job = line.job;
        options.version = line.version;
        return inspect_checkpoint(line.global, options, line.settings);
    });
    inspect.footer("  ckpt inspect heat --region field --to field.npy");
    inspect.count("--rank", options.rank, 0, base::max_ranks, "Only this rank's part");
    inspect.text("--region", "NAME", options.region, "The region to write; slices are joined");
    inspect.text("--to", "FILE", options.file, "Where to: NumPy's format if it ends in .npy, else raw bytes");
    const Command to_folder = line.add("export", "Write a whole checkpoint to a plain folder", [&] {
        return export_checkpoint(line.global, line.job, line.version, path, line.settings);
    });
    to_folder.text("--to", "DIR", path, "A new or empty folder").required();
    for (const Command& reader : {inspect, to_folder}) {
        reader.job_name().required();
        reader.version("This version, not the newest that can be restored");
        add_key_file(reader);
    }

    const Command from_folder = line.add("import", "Store such a folder as a new version of a job",
                                         [&] { return import_checkpoint(line.global, line.job, path, line.settings); });
    from_folder.job_name().required();
    from_folder.text("DIR", "", path, "The folder").required();
    add_save_settings(line, from_folder);
    line.add("keygen", "Make a key for --key-file", [&] { return make_data_key(line.global, path); })
        .text("FILE", "", path, "Where to put it")
        .required();
}

}  // namespace

void add_save_settings(CommandLine& line, const Command& command) {
    command.setting("scheme", "SCHEME",
                    "replica:2, parity:9, ida:8+2 (data + parity), rdp:6, bcode:7, paired:4, or auto, the default");
    command.flag("--compress", "Compress what shrinks, with zstd", [&] { line.settings["compress"] = "true"; });
    command.flag("--full", "Send every block, not only those that changed",
                 [&] { line.settings["incremental"] = "false"; });
    add_key_file(command, "Encrypt with this key, made by `ckpt keygen`");
    command.setting("remote_every", "N", "Also spread every Nth version over the peered clusters");
    command.setting("remote_scheme", "SCHEME", "The code for that; ida:16+16 by default");
}

void add_checkpoint_commands(CommandLine& line) {
    auto& folder = line.make<std::string>();
    auto& remote = line.make<bool>();
    const Command put = line.add("put", "Store files or folders as a new version of a job", [&] {
        std::vector<std::string> paths = line.operands();
        if (line.job.empty() && !paths.empty()) {  // the name came after "--"
            line.job = paths[0];
            base::check_name("job", line.job);
            paths.erase(paths.begin());
        }
        return put_files(line.global, line.job, paths, line.settings);
    });
    put.takes_operands(false).footer(
        "The paths follow the job's name. Each is stored under its base name; - is standard input.\n"
        "  ckpt put results out/ notes.txt --scheme ida:8+2");
    put.job_name();
    add_save_settings(line, put);

    const Command get = line.add("get", "Restore a job's files",
                                 [&] { return get_files(line.global, line.job, line.version, folder, line.settings); });
    get.job_name().required();
    get.text("--to", "DIR", folder, "The folder to restore into").required();
    get.version("This version, not the newest that can be restored");
    add_key_file(get);

    const Command list = line.add("ls", "List checkpoints, and how many more nodes each can lose", [&] {
        return remote ? list_remote_checkpoints(line.global, line.job) : list_checkpoints(line.global, line.job);
    });
    list.job_name();
    list.flag("--remote", remote, "Only those in other clusters, and those held for other clusters");
    const Command verify = line.add("verify", "Read and check every fragment of a job",
                                    [&] { return verify_job(line.global, line.job, line.version); });
    verify.footer("Exits 1 when a fragment is damaged or missing, and 4 when a version cannot be restored.");
    verify.job_name().required();
    verify.version("Only this version");
    const Command remove = line.add("rm", "Delete a job's checkpoints and its log",
                                    [&] { return remove_job(line.global, line.job, line.version); });
    remove.job_name().required();
    remove.version("Only this version");
    add_content_commands(line);
}

}  // namespace ckpt::cli
