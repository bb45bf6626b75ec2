// Makes key files, each in a folder that only its owner can enter if the folder is new.
#pragma once

#include <string>

#include "common/base/ids.h"

namespace ckpt::members {

// Returns the public half of a member's key, and makes the file if there is none.
base::PublicKey load_or_make_identity(const std::string& key_file);

// Durably writes a new key for encrypting checkpoints. Throws Code::invalid rather than replace a file.
void make_data_key(const std::string& key_file);

}  // namespace ckpt::members
