#include "client/checkpoints/get.h"

#include "client/shipping/outputs.h"
#include "libckpt/files/restore_files.h"
#include "libckpt/store/reader.h"

namespace ckpt::checkpoints {

Fetched get_files(store::Session& session, const std::string& job, std::uint64_t version, const base::Path& folder,
                  const progress::StartMeter& start_meter) {
    if (version == 0) {
        if (const auto outputs = shipping::fetch_finished_outputs(session, job, folder))
            return {std::nullopt, outputs->files, outputs->size_bytes};
    }
    Fetched fetched;
    store::read_with_fallback(session, {.job = job, .version = version}, [&](store::Reader& checkpoint) {
        fetched.version = checkpoint.record().version;
        fetched.size_bytes = checkpoint.part(0).size_bytes;
        const auto meter = start_meter("restoring", fetched.size_bytes);
        fetched.files = files::restore(checkpoint, 0, folder, [&](std::uint64_t bytes) { meter->advance(bytes); });
        meter->erase();
        checkpoint.warn_of_damage(0);
    });
    return fetched;
}

}  // namespace ckpt::checkpoints
