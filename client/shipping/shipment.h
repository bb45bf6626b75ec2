// The programs and input files of one `ckpt run`, on their way into the store.
#pragma once

#include <map>

#include "client/connection/connection.h"
#include "client/progress/meter.h"
#include "libckpt/files/save_files.h"
#include "schemas/jobs.h"

namespace ckpt::shipping {

// The digest of a program's content, which tells whether a node has the same program.
base::Digest digest_of_file(const base::Path& path);

class Shipment {
public:
    // Throws Code::invalid for an input that cannot be read, and for an output outside the working folder.
    Shipment(const std::vector<std::string>& inputs, std::vector<std::string> outputs);

    // The part of a job's spec that says what to run and where. Adds the program to the shipment.
    schemas::JobSpec plan(std::vector<std::string> command);

    // Stores whatever the specs need, waiting for an idle node if there is none, and notes in each where that is.
    // It is kept for as long as the connection or one of the jobs lasts.
    void send(client::Connection& connection, std::vector<schemas::JobSpec>& specs,
              const progress::StartMeter& start_meter) const;

private:
    void add(const base::Path& source, const std::string& name);

    bool private_folder_;
    bool has_inputs_;
    std::vector<std::string> outputs_;
    files::ItemSet files_;
    std::map<std::string, base::Path> sources_;   // by name in the working folder
    std::map<std::string, std::string> renamed_;  // inputs from outside this folder, by the path the user gave
    std::map<base::Path, base::Digest> programs_;
};

}  // namespace ckpt::shipping
