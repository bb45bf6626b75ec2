// A manifest as it is stored: encrypted as a whole when there is a key, which hides its names and hashes.
#pragma once

#include <optional>

#include "libckpt/store/data_key.h"
#include "schemas/catalog.h"

namespace ckpt::store {

// It is sealed to its rank and to the number of its save, so that parts cannot be swapped unnoticed.
std::string seal_manifest(const schemas::Manifest& manifest, const std::optional<DataKey>& key,
                          const schemas::FinishPart& part);
schemas::Manifest open_manifest(base::ByteView stored, const std::optional<DataKey>& key,
                                const schemas::CheckpointRecord& checkpoint, const schemas::PartRecord& part);

// Throws Code::denied for a missing or wrong key. Also for a key where none was used, since anyone could have
// made that checkpoint.
void require_right_key(const std::optional<DataKey>& key, const schemas::CheckpointRecord& checkpoint,
                       const schemas::PartRecord& part);

}  // namespace ckpt::store
