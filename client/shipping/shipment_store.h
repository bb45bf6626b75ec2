// Stores a job's program and inputs with far more parity than a checkpoint gets, since they must last the whole run.
#pragma once

#include "client/connection/connection.h"
#include "libckpt/files/save_files.h"

namespace ckpt::cli {

// Waits for an idle node if there is none, and makes do with fewer when some are lost on the way.
void store_sturdily(client::Connection& connection, const std::string& name, const std::vector<files::Item>& items);

}  // namespace ckpt::cli
