#include "client/shipping/shipment_store.h"

#include <algorithm>

#include "cli/output/progress_bar.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/segment/domain_count.h"
#include "schemas/membership.h"

namespace ckpt::cli {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t widest = 10;

std::string scheme_for(std::size_t width, std::uint64_t size_bytes) {
    const std::size_t data = std::max<std::size_t>(size_bytes > 64 * base::MiB ? width / 2 : width / 3, 1);
    return fmt::format("ida:{}+{}", data, width - data);
}

std::size_t count_usable(const std::vector<schemas::NodeSummary>& nodes, std::uint64_t size_bytes) {
    return segment::count_domains(nodes, [&](const schemas::NodeSummary& node) {
        return node.state == schemas::NodeState::idle && node.report.free_bytes > size_bytes + base::MiB;
    });
}

std::vector<schemas::NodeSummary> wait_for_usable_node(client::Connection& connection, std::uint64_t size_bytes) {
    for (bool said = false;; said = true) {
        std::vector<schemas::NodeSummary> nodes = connection.ask(schemas::ListNodes{}).nodes;
        if (count_usable(nodes, size_bytes) > 0) return nodes;
        if (!said) base::log_info("waiting for an idle node with room for the program and its inputs");
        connection.session().loop().run_for(500ms);
    }
}

void write(store::Session& session, const store::SaveRequest& request, const std::vector<files::Item>& items,
           std::uint64_t size_bytes) {
    base::BufferPool buffers = store::make_segment_buffers();
    ProgressBar bar("shipping", size_bytes);
    store::PartWriter writer(session, request, buffers);
    files::save(writer, session.loop(), items, [&](std::uint64_t bytes) { bar.advance(bytes); });
    writer.commit();
}

}  // namespace

// The manager never lowers a scheme's parity, and these have little else to give up. So each new try is narrower.
void store_sturdily(client::Connection& connection, const std::string& name, const std::vector<files::Item>& items) {
    std::uint64_t size_bytes = 0;
    for (const files::Item& item : items) size_bytes += item.entry.size_bytes;

    store::Session& session = connection.session();
    schemas::SaveKey key{name, session.claim(name, 0).attempt, 1};
    connection.wait_for_manager_up_to(client::restart_patience);
    for (std::size_t width = widest;; --width, ++key.sequence) {
        const std::vector<schemas::NodeSummary> nodes = wait_for_usable_node(connection, size_bytes);
        width = std::min(width, count_usable(nodes, size_bytes));
        try {
            write(session, {.key = key, .scheme = scheme_for(width, size_bytes)}, items, size_bytes);
        } catch (const base::Error& error) {
            if (error.code() != base::Code::unavailable || width == 1) throw;
            session.lease().give_up_save(key.sequence, error.what());
            continue;
        }
        if (width < std::min<std::size_t>(std::ranges::count_if(nodes, segment::is_for_storage), 3)) {
            base::log_warning(
                "the program and its inputs are on only {}; should a restart have to wait for them, "
                "stop the job and run it again",
                base::counted(width, "node"));
        }
        return;
    }
}

}  // namespace ckpt::cli
