#include "common/base/job_names.h"

#include <charconv>

#include "common/base/text.h"

namespace ckpt::base {
namespace {

constexpr std::string_view reserved_prefix = ".ckpt/";
constexpr std::string_view shipment_prefix = ".ckpt/in/";
constexpr std::string_view output_prefix = ".ckpt/out/";
constexpr std::string_view parcel_prefix = ".ckpt/peer/";
constexpr std::string_view recall_prefix = ".ckpt/recall/";

// Both take one field and the slash after it off the front of `text`, and return whether it was there.
template <typename Number>
bool take_number(std::string_view& text, Number& number) {
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    if (error != std::errc() || end == text.end() || *end != '/') return false;
    text = {end + 1, text.end()};
    return true;
}

bool take_id(std::string_view& text, ByteSpan id) {
    const std::size_t slash = text.find('/');
    if (slash == std::string_view::npos || !from_hex(text.substr(0, slash), id)) return false;
    text.remove_prefix(slash + 1);
    return true;
}

}  // namespace

StoredObject object_named(std::string_view name) {
    if (!name.starts_with(reserved_prefix)) return {};
    if (name.starts_with(shipment_prefix)) return {ObjectKind::shipment};
    if (name.starts_with(recall_prefix)) return {ObjectKind::recall};
    if (const auto output = OutputName::parse(name)) return {ObjectKind::output, output->job, output->attempt};
    if (const auto parcel = ParcelName::parse(name))
        return {ObjectKind::parcel, lineage_name(parcel->home, parcel->lineage)};
    return {ObjectKind::reserved};
}

void check_job_name(std::string_view name) {
    const std::optional<OutputName> output = OutputName::parse(name);
    check_name("job", output ? output->job : name);
}

void check_users_job_name(std::string_view name) {
    check_name("job", name);
    if (name.starts_with(reserved_prefix))
        fail(Code::invalid, "job names that start with {} are reserved", reserved_prefix);
}

std::string shipment_name(const RunId& run) {
    return std::string(shipment_prefix) + run.hex();
}

std::string recall_name(const RunId& recall) {
    return std::string(recall_prefix) + recall.hex();
}

std::string OutputName::text() const {
    return fmt::format("{}{}/{}/{}", output_prefix, attempt, rank, job);
}

std::optional<OutputName> OutputName::parse(std::string_view name) {
    if (!name.starts_with(output_prefix)) return std::nullopt;
    name.remove_prefix(output_prefix.size());
    OutputName parsed;
    if (!take_number(name, parsed.attempt) || !take_number(name, parsed.rank)) return std::nullopt;
    parsed.job = name;
    return parsed;
}

std::string ParcelName::text() const {
    return fmt::format("{}{}/{}", parcel_prefix, lineage_name(home, lineage), parcel.hex());
}

std::optional<ParcelName> ParcelName::parse(std::string_view name) {
    if (!name.starts_with(parcel_prefix)) return std::nullopt;
    name.remove_prefix(parcel_prefix.size());
    ParcelName parsed;
    if (!take_id(name, parsed.home.bytes) || !take_id(name, parsed.lineage.bytes) ||
        !from_hex(name, parsed.parcel.bytes))
        return std::nullopt;
    return parsed;
}

std::string lineage_name(const PublicKey& home, const LineageId& lineage) {
    return fmt::format("{}/{}", home.hex(), lineage.hex());
}

std::string describe_version(std::string_view job, std::uint64_t version) {
    if (const auto output = OutputName::parse(job))
        return fmt::format("the output of rank {} of job {}", output->rank, quote(output->job));
    switch (object_named(job).kind) {
        case ObjectKind::shipment:
            return "the stored copy of the job's program and inputs";
        case ObjectKind::parcel:
            return "a parcel of another cluster's checkpoint";
        case ObjectKind::recall:
            return "a checkpoint that is being recalled";
        default:
            return fmt::format("version {} of job {}", version, quote(job));
    }
}

}  // namespace ckpt::base
