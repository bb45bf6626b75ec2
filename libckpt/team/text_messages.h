// The text in which release 0.1.0 sends what are now the messages of team.capnp.
//
// Nodes are upgraded one by one, and a rank uses its node's library, so one job can have ranks of both releases. The
// newer ones then speak this text. It can never change, and fields that it lacks arrive as zero.
#pragma once

#include <string>
#include <type_traits>

#include "schemas/team.h"

namespace ckpt::team {

std::string to_text(const schemas::DiskCadence& message);
std::string to_text(const schemas::MemoryCadence& message);
std::string to_text(const schemas::ChosenVersion& message);
std::string to_text(const schemas::RestoreIntent& message);
std::string to_text(const schemas::OutlinesWanted& message);
std::string to_text(const schemas::StepBallot& message);
std::string to_text(const schemas::SaveIntent& message);
std::string to_text(const schemas::PathsCopied& message);

schemas::DiskCadence from_text(const std::string& text, std::type_identity<schemas::DiskCadence>);
schemas::MemoryCadence from_text(const std::string& text, std::type_identity<schemas::MemoryCadence>);
schemas::ChosenVersion from_text(const std::string& text, std::type_identity<schemas::ChosenVersion>);
schemas::RestoreIntent from_text(const std::string& text, std::type_identity<schemas::RestoreIntent>);
schemas::OutlinesWanted from_text(const std::string& text, std::type_identity<schemas::OutlinesWanted>);
schemas::StepBallot from_text(const std::string& text, std::type_identity<schemas::StepBallot>);
schemas::SaveIntent from_text(const std::string& text, std::type_identity<schemas::SaveIntent>);
schemas::PathsCopied from_text(const std::string& text, std::type_identity<schemas::PathsCopied>);

// Any other message was typed in that release too, or is not sent to it.
template <typename Message>
concept HasTextForm = requires(const std::string& text) {
    from_text(text, std::type_identity<Message>());
};

}  // namespace ckpt::team
