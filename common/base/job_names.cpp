#include "common/base/job_names.h"

#include <charconv>

#include "common/base/text.h"

namespace ckpt::base {
namespace {

constexpr std::string_view output_prefix = ".ckpt/out/";

template <typename Number>
bool take_number(std::string_view& text, Number& number) {
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    if (error != std::errc() || end == text.end() || *end != '/') return false;
    text = {end + 1, text.end()};
    return true;
}

}  // namespace

void check_job_name(std::string_view name) {
    const std::optional<OutputName> output = OutputName::parse(name);
    check_name("job", output ? output->job : name);
}

void check_users_job_name(std::string_view name) {
    check_name("job", name);
    if (name.starts_with(internal_prefix))
        fail(Code::invalid, "job names that start with {} are reserved", internal_prefix);
}

std::string shipment_name(const RunId& run) {
    return std::string(shipment_prefix) + run.hex();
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

std::string describe_version(std::string_view job, std::uint64_t version) {
    if (const auto output = OutputName::parse(job))
        return fmt::format("the output of rank {} of job {}", output->rank, quote(output->job));
    if (job.starts_with(shipment_prefix)) return "the stored copy of the job's program and inputs";
    if (job.starts_with(parcel_prefix)) return "a parcel of another cluster's checkpoint";
    return fmt::format("version {} of job {}", version, quote(job));
}

}  // namespace ckpt::base
