#include "client/shipping/shipment.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "client/shipping/shipment_store.h"
#include "common/base/digest.h"
#include "common/base/job_names.h"
#include "common/base/text.h"

namespace ckpt::shipping {
namespace {

using base::Code;
namespace fs = std::filesystem;

// The path as it would be inside a working folder; nothing if it leads out of one.
std::optional<base::Path> inside_name(const base::Path& path) {
    base::Path normal = path.lexically_normal();
    if (!normal.has_filename()) normal = normal.parent_path();
    if (normal.empty() || normal.is_absolute() || *normal.begin() == "..") return std::nullopt;
    return normal;
}

// An interpreter or a shell would not work apart from its own machine's files.
bool belongs_to_system(const base::Path& program) {
    const base::Path folder = program.parent_path();
    return folder == "/bin" || folder == "/usr/bin" || folder == "/sbin" || folder == "/usr/sbin";
}

}  // namespace

base::Digest digest_of_file(const base::Path& path) {
    const base::File file = base::File::open(path, O_RDONLY);
    const base::Buffer buffer(base::MiB);
    std::vector<base::Digest> digests;
    while (const std::size_t count = file.read(buffer.span()))
        digests.push_back(base::digest_of(buffer.span().first(count)));
    return base::digest_of_list(digests);
}

Shipment::Shipment(const std::vector<std::string>& inputs, std::vector<std::string> outputs)
    : private_folder_(!inputs.empty() || !outputs.empty()), has_inputs_(!inputs.empty()), outputs_(std::move(outputs)) {
    for (std::string& output : outputs_) {
        const std::optional<base::Path> name = inside_name(output);
        if (!name || *name == ".") {
            base::fail(Code::invalid, "--output: {} is not a path inside the working folder", base::quote(output));
        }
        output = *name;
    }
    for (const std::string& input : inputs) {
        if (input.empty()) base::fail(Code::invalid, "--input: the path is empty");
        const std::optional<base::Path> name = inside_name(input);
        if (name == ".") {
            for (const auto& entry : fs::directory_iterator(".")) add(entry.path(), entry.path().filename());
        } else {
            add(input, name ? name->native() : renamed_[input] = files::base_name(input));
        }
    }
}

void Shipment::add(const base::Path& source, const std::string& name) {
    std::error_code missing;
    if (const auto [known, is_new] = sources_.emplace(name, source);
        !is_new && !fs::equivalent(known->second, source, missing)) {
        base::fail(Code::invalid, "{} and {} would both be {} in the working folder",
                   base::quote(known->second.native()), base::quote(source.native()), base::quote(name));
    }
    files_.add(source, name);
}

schemas::JobSpec Shipment::plan(std::vector<std::string> command) {
    const base::Path program = base::find_program(command.at(0));
    for (auto word = command.begin() + 1; word != command.end(); ++word) {
        if (const auto renamed = renamed_.find(*word); renamed != renamed_.end()) *word = renamed->second;
    }
    if (!belongs_to_system(program) && !programs_.contains(program)) {
        add(program, program.filename());
        programs_[program] = digest_of_file(program);
    }
    struct stat folder {};
    ::stat(".", &folder);
    return {.program = program,
            .arguments = std::move(command),
            .folder = fs::current_path(),
            .files = {.program_digest = programs_.contains(program) ? programs_[program] : base::Digest{},
                      .folder_inode = private_folder_ ? 0 : folder.st_ino,
                      .has_inputs = has_inputs_,
                      .outputs = outputs_}};
}

void Shipment::send(client::Connection& connection, std::vector<schemas::JobSpec>& specs,
                    const progress::StartMeter& start_meter) const {
    if (files_.items().empty() || (connection.is_embedded() && !has_inputs_)) return;
    const std::string name = base::shipment_name(base::RunId::random());
    store_shipment(connection, name, files_.items(), start_meter);
    for (schemas::JobSpec& spec : specs) spec.files.shipment = name;
}

}  // namespace ckpt::shipping
