#include "client/shipping/shipment_store.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/text.h"
#include "common/segment/domain_count.h"
#include "libckpt/store/writer.h"
#include "schemas/membership.h"

namespace ckpt::shipping {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t widest = 10;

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

}  // namespace

std::string shipment_scheme(std::size_t width, std::uint64_t size_bytes) {
    const std::size_t data = std::max<std::size_t>(size_bytes > 64 * base::MiB ? width / 2 : width / 3, 1);
    return fmt::format("ida:{}+{}", data, width - data);
}

// When nodes are lost, the manager narrows a scheme's data but never its parity, and these schemes are mostly parity.
// So each new try asks for a narrower one.
void store_shipment(client::Connection& connection, const std::string& name, const std::vector<files::Item>& items,
                    const progress::StartMeter& start_meter) {
    const std::uint64_t size_bytes = files::total_bytes(items);
    const auto add_files = [&](store::PartWriter& part) {
        const auto meter = start_meter("shipping", size_bytes);
        files::save(part, connection.session().loop(), items, [&](std::uint64_t bytes) { meter->advance(bytes); });
    };
    store::Writer writer(connection.session(), {.job = name});
    connection.wait_for_manager_up_to(client::restart_patience);
    for (std::size_t width = widest;; --width) {
        const std::vector<schemas::NodeSummary> nodes = wait_for_usable_node(connection, size_bytes);
        width = std::min(width, count_usable(nodes, size_bytes));
        writer.set_scheme(shipment_scheme(width, size_bytes));
        try {
            writer.save(add_files);
        } catch (const base::Error& error) {
            if (error.code() != base::Code::unavailable || width == 1) throw;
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

}  // namespace ckpt::shipping
