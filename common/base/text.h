// Text that comes from users or is shown to them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace ckpt::base {

std::string_view trim(std::string_view text);
std::string_view last_line(std::string_view text);
std::string lower_case(std::string_view text);
std::string join(const std::vector<std::string>& items, std::string_view separator = ", ");

// "1 node", "3 nodes".
std::string counted(std::uint64_t count, std::string_view noun);

// Returns valid UTF-8 that is safe to show on a terminal: control characters and stray bytes become \xNN.
std::string printable(std::string_view text);

// printable(), in single quotes, for messages.
std::string quote(std::string_view text);

// Returns the text as one word for a POSIX shell, quoted only when it has to be.
std::string shell_word(std::string_view text);

// The name of a job or a region is 1 to 255 bytes, none of them NUL. Throws Code::invalid for any other, calling it by
// `kind`.
void check_name(std::string_view kind, std::string_view name);

// An environment variable's value; empty when it is not set.
std::string environment_value(const char* name);

std::string host_name();

}  // namespace ckpt::base
