#include "daemons/storage/backup_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <boost/endian/arithmetic.hpp>
#include <cstdio>
#include <cstring>

#include "common/base/digest.h"
#include "common/base/error.h"
#include "common/base/limits.h"

namespace ckpt::daemons {
namespace {

using ChunkSize = boost::endian::little_uint32_t;

constexpr std::string_view backup_magic = "gridckpt-backup-";
constexpr std::string_view backup_format = "1\n";

// Each digest covers the one before it, so a chunk that is missing or out of place is noticed too.
base::Digest chained(const base::Digest& before, std::string_view chunk) {
    return base::digest_of_list(std::array{before, base::digest_of(base::bytes_of(chunk))});
}

}  // namespace

BackupWriter::BackupWriter(base::Path path)
    : path_(std::move(path)), draft_path_(fmt::format("{}.{}.draft", path_.native(), ::getpid())) {
    if (path_ == "-" || !path_.has_filename())
        base::fail(base::Code::invalid, "a backup goes into a file, so name one");
    if (const base::Path folder = std::filesystem::absolute(path_).parent_path();
        !std::filesystem::is_directory(folder))
        base::fail(base::Code::invalid, "there is no folder {}", folder.native());
    // Renaming would replace a device or a link, and could not replace a folder.
    const std::filesystem::file_status there = std::filesystem::symlink_status(path_);
    if (std::filesystem::exists(there) && !std::filesystem::is_regular_file(there))
        base::fail(base::Code::invalid, "{} is there already, and is no plain file; name a file", path_.native());
    if (std::filesystem::exists(there) && std::filesystem::file_size(path_) > 0) {
        try {
            const BackupReader earlier(path_);
        } catch (const base::Error& error) {
            base::fail(base::Code::invalid, "a backup replaces only an earlier one: {}", error.what());
        }
    }
    draft_ = base::File::open(draft_path_, O_WRONLY | O_CREAT | O_EXCL);
    try {
        write(base::bytes_of(fmt::format("{}{}", backup_magic, backup_format)));
    } catch (const base::Error&) {
        ::unlink(draft_path_.c_str());
        throw;
    }
}

BackupWriter::~BackupWriter() {
    ::unlink(draft_path_.c_str());
}

void BackupWriter::write(base::ByteView bytes) {
    draft_.write(bytes);
    size_bytes_ += bytes.size();
}

void BackupWriter::append(const schemas::BackupChunk& chunk) {
    const std::string encoded = encode(chunk);
    const ChunkSize size = static_cast<std::uint32_t>(encoded.size());
    digest_ = chained(digest_, encoded);
    write(std::as_bytes(std::span(&size, 1)));
    write(base::bytes_of(encoded));
    write(digest_.view());
    if (!chunk.last) return;
    draft_.sync();
    if (std::rename(draft_path_.c_str(), path_.c_str()) != 0) base::fail_errno("make", path_.native());
    base::sync_folder(std::filesystem::absolute(path_).parent_path());
}

BackupReader::BackupReader(const base::Path& path) : path_(path) {
    std::error_code hidden;
    if (const std::filesystem::file_status status = std::filesystem::status(path, hidden);
        std::filesystem::status_known(status) && !std::filesystem::is_regular_file(status))
        base::fail(base::Code::invalid, "there is no file {}", path.native());
    file_ = base::File::open(path, O_RDONLY);
    std::string header(backup_magic.size() + backup_format.size(), '\0');
    file_.read(std::as_writable_bytes(std::span(header)));
    if (!header.starts_with(backup_magic))
        base::fail(base::Code::invalid, "{} is not a file that `ckpt backup` has made", path.native());
    if (!header.ends_with(backup_format))
        base::fail(base::Code::invalid, "the backup {} has a newer format; upgrade gridckpt", path.native());
}

std::string BackupReader::read(std::uint64_t size_bytes) {
    std::string bytes(std::min<std::uint64_t>(size_bytes, base::max_message_bytes), '\0');
    if (file_.read(std::as_writable_bytes(std::span(bytes))) != size_bytes)
        base::fail(base::Code::damaged, "the backup {} is cut short or damaged; use another", path_.native());
    return bytes;
}

schemas::BackupChunk BackupReader::next() {
    ChunkSize size = 0;
    std::memcpy(size.data(), read(sizeof(size)).data(), sizeof(size));
    const std::string encoded = read(size);
    digest_ = chained(digest_, encoded);
    if (read(digest_.view().size()) != base::text_of(digest_.view()))
        base::fail(base::Code::damaged, "the backup {} is damaged; use another", path_.native());
    auto chunk = schemas::decode<schemas::BackupChunk>(base::bytes_of(encoded));
    std::byte more{};
    if (chunk.last && file_.read({&more, 1}) > 0)
        base::fail(base::Code::damaged, "the backup {} has something else after its end; use another", path_.native());
    return chunk;
}

}  // namespace ckpt::daemons
