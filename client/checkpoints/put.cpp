#include "client/checkpoints/put.h"

#include "common/base/log.h"

namespace ckpt::checkpoints {

store::Committed put_parts(client::Connection& connection, const std::string& job, std::uint32_t ranks,
                           const FillPart& fill, progress::Meter& meter) {
    store::WriterOptions options = store::WriterOptions::from(connection.settings(), job);
    options.warn_of_missing_key = true;
    options.warn = [&](const std::string& warning) {
        meter.erase();
        base::log_warning("{}", warning);
    };
    store::Writer writer(connection.session(), options);
    connection.wait_for_manager_up_to(client::restart_patience);
    return writer.save_all_parts(ranks, [&](std::uint32_t rank, store::PartWriter& part) {
        fill(rank, part, [&](std::uint64_t bytes) { meter.advance(bytes); });
    });
}

store::Committed put_files(client::Connection& connection, const std::string& job,
                           const std::vector<files::Item>& items, const progress::StartMeter& start_meter) {
    const auto add_files = [&](std::uint32_t /*rank*/, store::PartWriter& part, const files::Progress& progress) {
        files::save(part, connection.session().loop(), items, progress);
    };
    return put_parts(connection, job, 1, add_files, *start_meter("storing", files::total_bytes(items)));
}

}  // namespace ckpt::checkpoints
