#include "tests/support/memory_disk.h"

#include <algorithm>

#include "common/base/error.h"

namespace ckpt::tests {
namespace {

std::string_view folder_of(const base::Path& path) {
    return std::string_view(path.native()).substr(0, path.native().rfind('/'));
}

std::string name_of(const base::Path& path) {
    return path.native().substr(path.native().rfind('/') + 1);
}

}  // namespace

struct MemoryDisk::Content {
    void lose_unsynced(const std::function<bool()>& survives) {
        constexpr std::size_t sector_bytes = 512;
        if (now == durable) return;
        if (survives()) durable.resize(now.size());
        for (std::size_t at = 0; at < std::min(durable.size(), now.size()); at += sector_bytes) {
            const std::size_t size = std::min({sector_bytes, durable.size() - at, now.size() - at});
            if (survives()) durable.replace(at, size, now, at, size);
        }
        is_flawed = now != durable;
        now = durable;
    }

    std::string now;
    std::string durable;
    bool sync_has_failed = false;
    bool is_flawed = false;
};

class MemoryDisk::File final : public base::DiskFile {
public:
    File(MemoryDisk& disk, base::Path path, std::shared_ptr<Content> content)
        : disk_(disk), path_(std::move(path)), content_(std::move(content)) {}

    void write_at(std::uint64_t offset, base::ByteView bytes) override {
        disk_.take(Step::write, path_);
        const std::lock_guard lock(disk_.mutex_);
        content_->now.resize(std::max(content_->now.size(), offset + bytes.size()));
        content_->now.replace(offset, bytes.size(), base::text_of(bytes));
    }

    std::size_t read_at(std::uint64_t offset, base::ByteSpan out) override {
        disk_.require_running();
        const std::lock_guard lock(disk_.mutex_);
        return content_->now.copy(reinterpret_cast<char*>(out.data()), out.size(),
                                  std::min(offset, content_->now.size()));
    }

    std::uint64_t size() override {
        const std::lock_guard lock(disk_.mutex_);
        return content_->now.size();
    }

    void sync() override {
        const bool had_failed = std::exchange(content_->sync_has_failed, true);
        disk_.take(Step::sync, path_);
        const std::lock_guard lock(disk_.mutex_);
        content_->sync_has_failed = had_failed;
        if (!had_failed) content_->durable = content_->now;
    }

private:
    MemoryDisk& disk_;
    base::Path path_;
    std::shared_ptr<Content> content_;
};

void MemoryDisk::require_running() const {
    if (halted_) base::fail(base::Code::failed, "the disk is halted");
}

void MemoryDisk::take(Step step, const base::Path& path) {
    require_running();
    before_step(step, path);
    require_running();
}

MemoryDisk::Folder& MemoryDisk::folder_at(std::string_view path) {
    const auto folder = folders_.find(path);
    if (folder == folders_.end()) base::fail(base::Code::not_found, "there is no folder {}", path);
    return folder->second;
}

std::unique_ptr<base::DiskFile> MemoryDisk::create(const base::Path& path) {
    take(Step::create, path);
    const std::lock_guard lock(mutex_);
    return std::make_unique<File>(*this, path,
                                  folder_at(folder_of(path)).now[name_of(path)] = std::make_shared<Content>());
}

std::unique_ptr<base::DiskFile> MemoryDisk::open(const base::Path& path) {
    require_running();
    const std::lock_guard lock(mutex_);
    const Names& names = folder_at(folder_of(path)).now;
    const auto file = names.find(name_of(path));
    if (file == names.end()) base::fail(base::Code::not_found, "there is no file {}", path.native());
    return std::make_unique<File>(*this, path, file->second);
}

void MemoryDisk::rename(const base::Path& from, const base::Path& to) {
    take(Step::rename, from);
    const std::lock_guard lock(mutex_);
    Names& target = folder_at(folder_of(to)).now;
    const auto file = folder_at(folder_of(from)).now.extract(name_of(from));
    if (file.empty()) base::fail(base::Code::not_found, "there is no file {}", from.native());
    target[name_of(to)] = file.mapped();
}

void MemoryDisk::remove(const base::Path& path) {
    take(Step::remove, path);
    const std::lock_guard lock(mutex_);
    if (const auto folder = folders_.find(folder_of(path)); folder != folders_.end())
        folder->second.now.erase(name_of(path));
}

void MemoryDisk::make_folder(const base::Path& path) {
    require_running();
    const std::lock_guard lock(mutex_);
    folders_.try_emplace(path.native());
}

void MemoryDisk::sync_folder(const base::Path& path) {
    take(Step::sync_folder, path);
    const std::lock_guard lock(mutex_);
    Folder& folder = folder_at(path.native());
    folder.durable = folder.now;
}

std::vector<base::Disk::Entry> MemoryDisk::list(const base::Path& folder) {
    require_running();
    const std::lock_guard lock(mutex_);
    std::vector<Entry> entries;
    for (const auto& [name, content] : folder_at(folder.native()).now) entries.push_back({name, content->now.size()});
    return entries;
}

std::uint64_t MemoryDisk::free_bytes(const base::Path& /*folder*/) {
    return room_bytes;
}

void MemoryDisk::lose_unsynced(const std::function<bool()>& survives) {
    const std::lock_guard lock(mutex_);
    for (auto& [path, folder] : folders_) {
        std::erase_if(folder.durable,
                      [&, &now = folder.now](const auto& file) { return !now.contains(file.first) && survives(); });
        for (const auto& [name, content] : folder.now) {
            const auto durable = folder.durable.find(name);
            if ((durable == folder.durable.end() || durable->second != content) && survives())
                folder.durable[name] = content;
        }
        folder.now = folder.durable;
        for (const auto& [name, content] : folder.now) content->lose_unsynced(survives);
    }
}

void MemoryDisk::wipe() {
    const std::lock_guard lock(mutex_);
    folders_.clear();
}

void MemoryDisk::flip_bit(const base::Path& path, std::uint64_t bit) {
    const std::lock_guard lock(mutex_);
    Content& content = *folder_at(folder_of(path)).now.at(name_of(path));
    char& byte = content.now[bit / 8 % content.now.size()];
    byte = static_cast<char>(byte ^ 1 << bit % 8);
    content.durable = content.now;
    content.is_flawed = true;
}

bool MemoryDisk::holds_durably(const std::string& folder, const std::string& name) const {
    const std::lock_guard lock(mutex_);
    const auto found = folders_.find(folder);
    if (found == folders_.end()) return false;
    const auto now = found->second.now.find(name);
    const auto durable = found->second.durable.find(name);
    if (now == found->second.now.end() || durable == found->second.durable.end()) return false;
    const Content& content = *durable->second;
    return !content.is_flawed && content.now == content.durable;
}

}  // namespace ckpt::tests
