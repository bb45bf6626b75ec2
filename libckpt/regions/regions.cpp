#include "libckpt/regions/regions.h"

#include "common/base/buffer_pool.h"
#include "common/base/text.h"
#include "libckpt/regions/window.h"

namespace ckpt::regions {
namespace {

using base::Code;

void require_success(int result, const char* callback, const std::string& name) {
    if (result != 0) base::fail(Code::failed, "the {} callback of region {} failed", callback, base::quote(name));
}

void place(const std::string& name, Region& region, void* data, std::size_t count) {
    const std::optional<ckpt_callbacks> callbacks = region.callbacks;
    region = Region::of_count(name, data, region.element, count, static_cast<ckpt_scope>(region.scope));
    region.callbacks = callbacks;
}

store::Source gathering_source(const Window& window) {
    return [window, offset = std::uint64_t{0}](base::ByteSpan block) mutable {
        block = block.first(std::min<std::uint64_t>(block.size(), window.stored_bytes() - offset));
        window.gather(offset, block);
        offset += block.size();
        return store::Stretch{block};
    };
}

}  // namespace

void Regions::unprotect(const std::string& name) {
    if (regions_.erase(name) == 0) base::fail(Code::not_found, "no region {} is protected", base::quote(name));
}

void Regions::locate_all() {
    for (auto& [name, region] : regions_) {
        if (!region.callbacks) continue;
        void* data = nullptr;
        std::size_t count = 0;
        require_success(region.callbacks->locate(region.callbacks->user, &data, &count), "locate", name);
        place(name, region, data, count);
    }
}

schemas::Manifest Regions::outline() const {
    schemas::Manifest outline;
    for (const auto& [name, region] : regions_) {
        if (region.scope != schemas::Scope::own) outline.entries.push_back(region.entry(name));
    }
    return outline;
}

void Regions::take(Snapshot& snapshot, unsigned rank, bool copy) const {
    snapshot.items.clear();
    std::vector<Window> windows;
    std::uint64_t total_bytes = 0;
    for (const auto& [name, region] : regions_) {
        if (region.scope == schemas::Scope::shared && rank != 0) continue;
        snapshot.items.push_back({region.entry(name), nullptr});
        schemas::Entry& entry = snapshot.items.back().entry;
        entry.size_bytes = windows.emplace_back(name, region, entry.array).stored_bytes();
        total_bytes += entry.size_bytes;
    }
    // The buffer gets room to grow into, which costs nothing until it is touched.
    if (copy && (total_bytes > snapshot.memory.size() || total_bytes < snapshot.memory.size() / 2)) {
        snapshot.memory = {};  // first, so that the old and the new never exist together
        snapshot.memory = base::map_buffer(total_bytes + total_bytes / 8);
    }

    base::ByteSpan room = snapshot.memory.span();
    for (std::size_t i = 0; i < windows.size(); ++i) {
        if (!copy) {
            snapshot.items[i].source = gathering_source(windows[i]);
            continue;
        }
        const base::ByteSpan content = room.first(windows[i].stored_bytes());
        windows[i].gather(0, content);
        snapshot.items[i].source = store::source_of(content, true);
        room = room.subspan(content.size());
    }
}

void resize(const std::string& name, Region& region, std::size_t count) {
    void* data = nullptr;
    require_success(region.callbacks->resize(region.callbacks->user, count, &data), "resize", name);
    place(name, region, data, count);
}

void notify_restored(const std::string& name, const Region& region) {
    if (region.callbacks->restored != nullptr)
        require_success(region.callbacks->restored(region.callbacks->user), "restored", name);
}

}  // namespace ckpt::regions
