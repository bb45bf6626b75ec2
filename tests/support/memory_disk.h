// A disk in memory that keeps no more promises than POSIX makes: what was not synced can be lost.
#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <mutex>

#include "common/base/os/disk.h"

namespace ckpt::tests {

// A file's bytes and its name become durable separately. Folders are durable once they are made.
class MemoryDisk final : public base::Disk {
public:
    enum class Step { create, write, sync, rename, sync_folder, remove };

    std::unique_ptr<base::DiskFile> create(const base::Path& path) override;
    std::unique_ptr<base::DiskFile> open(const base::Path& path) override;
    void rename(const base::Path& from, const base::Path& to) override;
    void remove(const base::Path& path) override;
    void make_folder(const base::Path& path) override;
    void sync_folder(const base::Path& path) override;
    std::vector<Entry> list(const base::Path& folder) override;
    std::uint64_t free_bytes(const base::Path& folder) override;

    // From now on every call fails and changes nothing, as if its process had died.
    void halt() { halted_ = true; }
    void resume() { halted_ = false; }
    bool is_halted() const { return halted_; }

    // What a power cut does. `survives` is asked about each name, and each sector, that is not yet durable.
    void lose_unsynced(const std::function<bool()>& survives = [] { return false; });

    // These three go behind the store's back, and work on a halted disk too.
    void wipe();
    void flip_bit(const base::Path& path, std::uint64_t bit);
    // Whether a power cut now would leave the file, with no bit flipped.
    bool holds_durably(const std::string& folder, const std::string& name) const;

    // Called before each step, which it can fail by throwing or by halting the disk. As on Linux, the bytes of a file
    // whose sync has failed never become durable.
    std::function<void(Step, const base::Path&)> before_step = [](Step, const base::Path&) {};
    std::atomic<std::uint64_t> room_bytes = base::GiB;

private:
    struct Content;
    class File;
    using Names = std::map<std::string, std::shared_ptr<Content>>;
    struct Folder {
        Names now;
        Names durable;
    };

    void take(Step step, const base::Path& path);
    void require_running() const;
    Folder& folder_at(std::string_view path);

    mutable std::mutex mutex_;
    std::map<std::string, Folder, std::less<>> folders_;
    std::atomic<bool> halted_ = false;
};

}  // namespace ckpt::tests
