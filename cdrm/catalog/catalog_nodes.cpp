// The part of the catalog that keeps each node's last report and its history.
#include <cstring>

#include "cdrm/catalog/catalog.h"

namespace ckpt::cdrm {

using base::SqlRow;
using base::StoreId;

void Catalog::store_node(const std::string& name, schemas::NodeState state, const NodeRow& node) {
    database_.transaction([&] {
        database_.run("INSERT OR REPLACE INTO nodes VALUES (?, ?, ?, ?, ?, ?)",
                      {name, static_cast<int>(state), base::bytes_of(encode(node.report)), node.draining,
                       base::to_ms(node.history.idle_time), node.history.failures});
        if (!node.report.store.empty())
            database_.run("INSERT OR REPLACE INTO stores VALUES (?, ?)", {node.report.store, name});
    });
}

std::map<std::string, NodeRow> Catalog::nodes() {
    std::map<std::string, NodeRow> nodes;
    database_.each("SELECT name, report, draining, idle_ms, failures FROM nodes", {}, [&](const SqlRow& row) {
        nodes[row.text(0)] = {schemas::decode<schemas::NodeReport>(row.blob(1)),
                              row.integer(2) != 0,
                              {std::chrono::milliseconds(row.integer(3)), row.count(4)}};
    });
    return nodes;
}

std::string Catalog::node_of(const StoreId& store) {
    std::string name = "store " + store.hex();
    database_.each("SELECT node FROM stores WHERE id = ?", {store}, [&](const SqlRow& row) { name = row.text(0); });
    return name;
}

static_assert(sizeof(DayRecord) == 120, "the stored form is five bytes for each hour");

void Catalog::store_availability(const AvailabilityDays& days, const std::set<std::int64_t>& changed) {
    database_.transaction([&] {
        if (!days.empty()) {
            database_.run("DELETE FROM availability WHERE day < ? OR day > ?",
                          {days.begin()->first, days.rbegin()->first});
        }
        for (const auto& [day, nodes] : days) {
            if (!changed.contains(day)) continue;
            for (const auto& [name, record] : nodes) {
                const base::ByteView bytes(reinterpret_cast<base::ByteView::pointer>(record.data()), sizeof(record));
                database_.run("INSERT OR REPLACE INTO availability VALUES (?, ?, ?)", {day, name, bytes});
            }
        }
    });
}

AvailabilityDays Catalog::availability() {
    AvailabilityDays days;
    database_.each("SELECT day, node, hours FROM availability", {}, [&](const base::SqlRow& row) {
        const base::ByteView bytes = row.blob(2);
        if (bytes.size() != sizeof(DayRecord) || row.integer(0) < 0) return;
        std::memcpy(days[row.integer(0)][row.text(1)].data(), bytes.data(), bytes.size());
    });
    return days;
}

}  // namespace ckpt::cdrm
