// The part of the catalog that keeps the nodes' availability.
#include <cstring>

#include "cdrm/catalog/catalog.h"

namespace ckpt::cdrm {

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
