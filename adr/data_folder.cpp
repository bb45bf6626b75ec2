#include "adr/data_folder.h"

#include "adr/sealed_file.h"
#include "common/base/log.h"
#include "common/base/result.h"
#include "common/base/units.h"
#include "schemas/stored.h"

namespace ckpt::adr {
namespace {

constexpr std::array subfolders = {Subfolder::fragments, Subfolder::records, Subfolder::damaged};

std::uint64_t minus(std::uint64_t a, std::uint64_t b) {
    return a > b ? a - b : 0;
}

}  // namespace

DataFolder::Draft::Draft(DataFolder& folder, std::uint64_t reserved_bytes)
    : folder_(folder), reserved_bytes_(reserved_bytes), path_(folder.root_ / "drafts" / base::StoreId::random().hex()) {
    const std::uint64_t disk_free_bytes = folder_.disk_.free_bytes(folder_.root_);
    {
        const std::lock_guard lock(folder_.mutex_);
        folder_.disk_free_bytes_ = disk_free_bytes;
        if (reserved_bytes > folder_.free_bytes()) {
            base::fail(base::Code::no_space, "no room for {}: the quota and the disk allow {} more",
                       base::format_size(reserved_bytes), base::format_size(folder_.free_bytes()));
        }
        folder_.reserved_bytes_ += reserved_bytes;
    }
    try {
        file_ = folder_.disk_.create(path_);
    } catch (...) {
        const std::lock_guard lock(folder_.mutex_);
        folder_.reserved_bytes_ -= reserved_bytes;
        throw;
    }
}

DataFolder::Draft::~Draft() {
    try {
        if (!path_.empty()) folder_.disk_.remove(path_);
    } catch (const base::Error& error) {
        base::log_warning("{}", error.what());
        const std::lock_guard lock(folder_.mutex_);
        folder_.leftovers_.insert(path_);
    }
    const std::lock_guard lock(folder_.mutex_);
    folder_.reserved_bytes_ -= reserved_bytes_;
}

void DataFolder::Draft::publish(Subfolder subfolder, const std::string& name) {
    const std::uint64_t size_bytes = file_->size();
    file_->sync();
    const base::Path target = folder_.path_of(subfolder) / name;
    {
        const std::shared_lock naming(folder_.naming_mutex_);
        const std::lock_guard lock(folder_.mutex_);
        folder_.unsynced_.emplace(subfolder, name);
        folder_.leftovers_.erase(target);
    }
    folder_.disk_.rename(path_, target);
    // If the folder's sync fails, the destructor deletes `path_`, since that name is not durable. But a file that has
    // replaced a durable one must stay, or the old content would be lost with it.
    path_ = folder_.has(subfolder, name) ? base::Path() : target;
    folder_.disk_.sync_folder(folder_.path_of(subfolder));
    path_.clear();

    const std::shared_lock naming(folder_.naming_mutex_);
    const std::lock_guard lock(folder_.mutex_);
    folder_.forget({subfolder, name});
    folder_.unsynced_.erase({subfolder, name});
    folder_.sizes_[{subfolder, name}] = size_bytes;
    folder_.used_bytes_ += size_bytes;
    folder_.reserved_bytes_ -= std::exchange(reserved_bytes_, 0);
}

DataFolder::DataFolder(base::Disk& disk, base::Path root, SpaceLimits limits)
    : disk_(disk), root_(std::move(root)), limits_(limits) {
    load();
    refresh();
}

base::Path DataFolder::path_of(Subfolder subfolder) const {
    return root_ / (subfolder == Subfolder::fragments ? "fragments"
                    : subfolder == Subfolder::records ? "records"
                                                      : "damaged");
}

// Returns an empty id when the folder's `store` file is missing or damaged.
base::StoreId DataFolder::read_id() {
    const auto seal = base::capture([&] { return read_seal(*disk_.open(root_ / "store")); });
    if (!seal.ok() && (seal.error().code() == base::Code::not_found || seal.error().code() == base::Code::damaged)) {
        return {};
    }
    const auto record = schemas::decode<schemas::StoreRecord>(base::bytes_of(seal.value().record));
    if (record.format > schemas::format_version) {
        base::fail(base::Code::invalid, "{} has format {}, and this release knows up to {}; upgrade gridckpt",
                   root_.native(), record.format, schemas::format_version);
    }
    return record.id;
}

void DataFolder::load() {
    const std::lock_guard naming(naming_mutex_);
    disk_.make_folder(root_);
    base::StoreId id = read_id();
    disk_.make_folder(root_ / "drafts");
    for (const auto& draft : disk_.list(root_ / "drafts")) disk_.remove(root_ / "drafts" / draft.name);

    std::map<Key, std::uint64_t> sizes;
    std::uint64_t used_bytes = 0;
    for (const Subfolder subfolder : subfolders) {
        disk_.make_folder(path_of(subfolder));
        disk_.sync_folder(path_of(subfolder));  // a killed node may have left a name that is not yet durable
        for (const auto& entry : disk_.list(path_of(subfolder))) {
            sizes[{subfolder, entry.name}] = entry.size_bytes;
            used_bytes += entry.size_bytes;
        }
    }
    if (id.empty()) {
        id = base::StoreId::random();
        const auto file = disk_.create(root_ / "drafts" / "store");
        seal(*file, 0, encode(schemas::StoreRecord{schemas::format_version, id}));
        file->sync();
        disk_.rename(root_ / "drafts" / "store", root_ / "store");
        base::log_info("made a new store in {}", root_.native());
    }
    disk_.sync_folder(root_);
    const std::lock_guard lock(mutex_);
    id_ = id;
    unsynced_.clear();
    leftovers_.clear();
    sizes_ = std::move(sizes);
    used_bytes_ = used_bytes;
}

void DataFolder::remove_leftovers() {
    if (const std::lock_guard lock(mutex_); leftovers_.empty()) return;
    const std::lock_guard naming(naming_mutex_);
    for (std::unique_lock lock(mutex_); !leftovers_.empty();) {
        const base::Path path = *leftovers_.begin();
        lock.unlock();
        disk_.remove(path);
        lock.lock();
        leftovers_.erase(path);
    }
}

void DataFolder::refresh() {
    if (read_id() != usage().store) {
        base::log_warning("{} was wiped or replaced while the node ran", root_.native());
        load();
    }
    // If someone has deleted just one subfolder, every listing would fail and the loss would never be reported. So make
    // them again.
    disk_.make_folder(root_ / "drafts");
    for (const Subfolder subfolder : subfolders) disk_.make_folder(path_of(subfolder));
    remove_leftovers();
    const std::uint64_t disk_free_bytes = disk_.free_bytes(root_);
    const std::lock_guard lock(mutex_);
    disk_free_bytes_ = disk_free_bytes;
}

std::uint64_t DataFolder::free_bytes() const {
    const std::uint64_t allowed =
        std::min(minus(limits_.quota_bytes, used_bytes_), minus(disk_free_bytes_, limits_.min_free_bytes));
    return minus(allowed, reserved_bytes_);
}

Usage DataFolder::usage() const {
    const std::lock_guard lock(mutex_);
    const std::uint64_t over =
        std::max(minus(used_bytes_, limits_.quota_bytes), minus(limits_.min_free_bytes, disk_free_bytes_));
    return {id_, used_bytes_, free_bytes(), std::min(over, used_bytes_), limits_.quota_bytes};
}

void DataFolder::set_limits(SpaceLimits limits) {
    const std::lock_guard lock(mutex_);
    limits_ = limits;
}

std::optional<std::uint64_t> DataFolder::size_of(Subfolder subfolder, const std::string& name) const {
    const std::lock_guard lock(mutex_);
    const auto found = sizes_.find({subfolder, name});
    return found != sizes_.end() ? std::optional(found->second) : std::nullopt;
}

std::unique_ptr<base::DiskFile> DataFolder::open(Subfolder subfolder, const std::string& name) {
    return disk_.open(path_of(subfolder) / name);
}

std::vector<std::string> DataFolder::list(Subfolder subfolder) {
    const std::lock_guard naming(naming_mutex_);
    std::vector<base::Disk::Entry> entries = disk_.list(path_of(subfolder));
    std::vector<std::string> names;
    names.reserve(entries.size());

    const std::lock_guard lock(mutex_);
    std::erase_if(entries, [&](const base::Disk::Entry& entry) {
        return unsynced_.contains({subfolder, entry.name}) && !sizes_.contains({subfolder, entry.name});
    });
    while (true) {
        const auto first = sizes_.lower_bound({subfolder, ""});
        if (first == sizes_.end() || first->first.first != subfolder) break;
        forget(Key(first->first));
    }
    for (const auto& entry : entries) {
        sizes_[{subfolder, entry.name}] = entry.size_bytes;
        used_bytes_ += entry.size_bytes;
        names.push_back(entry.name);
    }
    return names;
}

void DataFolder::remove(Subfolder subfolder, const std::string& name) {
    const std::shared_lock naming(naming_mutex_);
    std::unique_lock lock(mutex_);
    forget({subfolder, name});
    lock.unlock();
    disk_.remove(path_of(subfolder) / name);
}

void DataFolder::remove_with_prefix(Subfolder subfolder, const std::string& prefix) {
    const std::shared_lock naming(naming_mutex_);
    while (true) {
        std::unique_lock lock(mutex_);
        const auto found = sizes_.lower_bound({subfolder, prefix});
        if (found == sizes_.end() || found->first.first != subfolder || !found->first.second.starts_with(prefix))
            return;
        const Key key = found->first;
        forget(key);
        lock.unlock();
        disk_.remove(path_of(subfolder) / key.second);
    }
}

void DataFolder::set_aside(Subfolder subfolder, const std::string& name) {
    {
        const std::lock_guard naming(naming_mutex_);
        if (!has(subfolder, name)) return;  // another reader was first
        disk_.rename(path_of(subfolder) / name, path_of(Subfolder::damaged) / name);
        const std::lock_guard lock(mutex_);
        forget({subfolder, name});
    }
    list(Subfolder::damaged);
}

void DataFolder::forget(const Key& key) {
    const auto entry = sizes_.extract(key);
    if (!entry.empty()) used_bytes_ -= entry.mapped();
}

}  // namespace ckpt::adr
