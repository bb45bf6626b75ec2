#include "libckpt/team/text_messages.h"

#include <fmt/core.h>

namespace ckpt::team {
namespace {

constexpr std::int64_t automatic_cadence = -1;
constexpr unsigned ballot_vote_bits = 4;

}  // namespace

std::string to_text(const schemas::DiskCadence& message) {
    return std::to_string(message.automatic ? automatic_cadence : message.nanoseconds);
}

schemas::DiskCadence from_text(const std::string& text, std::type_identity<schemas::DiskCadence>) {
    const std::int64_t nanoseconds = std::stoll(text);
    if (nanoseconds == automatic_cadence) return {.automatic = true};
    return {.nanoseconds = nanoseconds};
}

std::string to_text(const schemas::MemoryCadence& message) {
    return fmt::format("{} {}", message.nanoseconds, message.steps);
}

schemas::MemoryCadence from_text(const std::string& text, std::type_identity<schemas::MemoryCadence>) {
    return {std::stoll(text), std::stoull(text.substr(text.find(' ')))};
}

std::string to_text(const schemas::ChosenVersion& message) {
    return std::to_string(message.version);
}

schemas::ChosenVersion from_text(const std::string& text, std::type_identity<schemas::ChosenVersion>) {
    return {std::stoull(text)};
}

std::string to_text(const schemas::RestoreIntent& message) {
    return fmt::format("{:d}{}", message.has_paths, message.committed_version);
}

schemas::RestoreIntent from_text(const std::string& text, std::type_identity<schemas::RestoreIntent>) {
    return {text.at(0) == '1', std::stoull(text.substr(1))};
}

std::string to_text(const schemas::OutlinesWanted& /*message*/) {
    return "yes";
}

schemas::OutlinesWanted from_text(const std::string& /*text*/, std::type_identity<schemas::OutlinesWanted>) {
    return {};
}

std::string to_text(const schemas::StepBallot& message) {
    return std::to_string(message.stride << ballot_vote_bits | message.votes);
}

schemas::StepBallot from_text(const std::string& text, std::type_identity<schemas::StepBallot>) {
    const auto ballot = static_cast<std::uint32_t>(std::stoul(text));
    return {ballot % (1U << ballot_vote_bits), ballot >> ballot_vote_bits};
}

std::string to_text(const schemas::SaveIntent& message) {
    return fmt::format("{:d}{:d}{:d}{}", message.has_new_slices, message.should_stop, message.has_paths,
                       message.reason_to_move);
}

schemas::SaveIntent from_text(const std::string& text, std::type_identity<schemas::SaveIntent>) {
    return {text.at(0) == '1', text.at(1) == '1', text.at(2) == '1', text.substr(3)};
}

std::string to_text(const schemas::PathsCopied& /*message*/) {
    return "";
}

schemas::PathsCopied from_text(const std::string& /*text*/, std::type_identity<schemas::PathsCopied>) {
    return {};
}

}  // namespace ckpt::team
