#include "federation/host/parcel_cache.h"

#include <algorithm>

namespace ckpt::federation {
namespace {

constexpr std::size_t most_cached_bytes = 128 * base::MiB;
constexpr std::size_t most_waiting = 2048;

}  // namespace

ParcelCache::~ParcelCache() {
    for (const Entry& entry : entries_) {
        for (const Done& done : entry.waiting) base::capture([&] { done(interrupted()); });
    }
}

void ParcelCache::read(const std::string& name, Done done) {
    auto entry = std::ranges::find(entries_, name, &Entry::name);
    if (entry != entries_.end() && entry->waiting.empty()) {
        entry->used = base::now();
        entries_.splice(entries_.begin(), entries_, entry);
        return done(entry->bytes);
    }
    if (waiting_ >= most_waiting) base::fail(base::Code::unavailable, "it is serving too many reads");
    if (entry == entries_.end()) {
        entry = entries_.insert(entries_.begin(), Entry{name});
        workers_.run([this, name](const CancelToken& cancel) { return nodes_.read(name, cancel); },
                     [this, entry](const base::Result<base::SharedBytes>& bytes) { loaded(entry, bytes); });
    }
    entry->waiting.push_back(std::move(done));
    ++waiting_;
}

void ParcelCache::loaded(std::list<Entry>::iterator entry, const base::Result<base::SharedBytes>& bytes) {
    const std::vector<Done> waiting = std::exchange(entry->waiting, {});
    waiting_ -= waiting.size();
    if (bytes.ok()) {
        entry->bytes = bytes.value();
        entry->used = base::now();
        entries_.splice(entries_.begin(), entries_, entry);
    } else {
        entries_.erase(entry);
    }
    std::size_t total_bytes = 0;
    entries_.remove_if([&](const Entry& other) {
        return (total_bytes += other.bytes.view.size()) > most_cached_bytes && other.waiting.empty();
    });
    for (const Done& done : waiting) done(bytes);
}

void ParcelCache::expire(base::Time now) {
    entries_.remove_if(
        [&](const Entry& entry) { return entry.waiting.empty() && now - entry.used > std::chrono::seconds(10); });
}

}  // namespace ckpt::federation
