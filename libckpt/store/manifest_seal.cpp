#include "libckpt/store/manifest_seal.h"

#include <algorithm>

#include "common/base/job_names.h"
#include "common/base/text.h"

namespace ckpt::store {
namespace {

// Not the job's name or attempt, which the recovery of a catalog may change.
std::string context_of(const schemas::SaveKey& save, std::uint32_t rank, std::uint32_t ranks) {
    return fmt::format("manifest {} {} {}", save.sequence, rank, ranks);
}

}  // namespace

std::string seal_manifest(const schemas::Manifest& manifest, const std::optional<DataKey>& key,
                          const schemas::FinishPart& part) {
    std::string plain = encode(manifest);
    if (!key) return plain;
    std::string sealed(plain.size() + DataKey::overhead_bytes, '\0');
    key->seal(base::bytes_of(plain), base::bytes_of(context_of(part.save, part.part.rank, part.ranks)),
              std::as_writable_bytes(std::span(sealed)));
    return sealed;
}

schemas::Manifest open_manifest(base::ByteView stored, const std::optional<DataKey>& key,
                                const schemas::CheckpointRecord& checkpoint, const schemas::PartRecord& part) {
    if (!key) return schemas::decode<schemas::Manifest>(stored);
    std::vector<std::byte> plain(std::max(stored.size(), DataKey::overhead_bytes) - DataKey::overhead_bytes);
    key->open(stored, base::bytes_of(context_of(checkpoint.save, part.rank, checkpoint.ranks)), plain);
    return schemas::decode<schemas::Manifest>(plain);
}

void require_right_key(const std::optional<DataKey>& key, const schemas::CheckpointRecord& checkpoint,
                       const schemas::PartRecord& part) {
    if (part.key_id == (key ? key->id() : base::Digest{})) return;
    base::fail(base::Code::denied, "{} {}", base::describe_version(checkpoint.save.job, checkpoint.version),
               !key ? "is encrypted; give its key with --key-file, or the option key_file"
               : part.key_id.empty()
                   ? "is not encrypted, so the key cannot vouch for it; to read it anyway, set the key file to none"
                   : "was encrypted with another key");
}

}  // namespace ckpt::store
