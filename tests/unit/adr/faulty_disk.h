// The local disk, with a record of what is done to it and failures on demand. For one thread.
#pragma once

#include <optional>

#include "common/base/error.h"
#include "common/base/os/disk.h"

namespace ckpt::adr {

class FaultyDisk final : public base::Disk {
public:
    std::unique_ptr<base::DiskFile> create(const base::Path& path) override {
        step("create");
        return std::make_unique<File>(*this, real_.create(path));
    }
    void rename(const base::Path& from, const base::Path& to) override {
        step("rename");
        real_.rename(from, to);
    }
    void sync_folder(const base::Path& path) override {
        step("sync " + path.filename().native());
        real_.sync_folder(path);
    }
    std::unique_ptr<base::DiskFile> open(const base::Path& path) override { return real_.open(path); }
    void remove(const base::Path& path) override { real_.remove(path); }
    void make_folder(const base::Path& path) override { real_.make_folder(path); }
    std::vector<Entry> list(const base::Path& folder) override { return real_.list(folder); }
    std::uint64_t free_bytes(const base::Path&) override { return room_bytes; }

    std::vector<std::string> steps;
    std::string failing_step;  // fails once, as a failed fsync does
    std::uint64_t room_bytes = base::GiB;

private:
    struct File final : base::DiskFile {
        File(FaultyDisk& disk, std::unique_ptr<base::DiskFile> real) : disk(disk), real(std::move(real)) {}

        void write_at(std::uint64_t offset, base::ByteView bytes) override {
            disk.step("write");
            real->write_at(offset, bytes);
        }
        void sync() override { disk.step("sync"); }
        std::size_t read_at(std::uint64_t offset, base::ByteSpan out) override { return real->read_at(offset, out); }
        std::uint64_t size() override { return real->size(); }

        FaultyDisk& disk;
        std::unique_ptr<base::DiskFile> real;
    };

    void step(const std::string& name) {
        steps.push_back(name);
        if (name != failing_step) return;
        failing_step.clear();
        base::fail(base::Code::no_space, "cannot {}", name);
    }

    base::Disk& real_ = base::local_disk();
};

}  // namespace ckpt::adr
