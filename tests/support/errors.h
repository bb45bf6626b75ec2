// Assertions about the product's errors.
#pragma once

#include <gmock/gmock.h>

#include <string>

#include "common/base/error.h"

namespace ckpt::tests {

// EXPECT_THAT([&] { ... }, fails_with(Code::invalid, "part of the message"))
inline auto fails_with(base::Code code, const std::string& message_part) {
    return testing::Throws<base::Error>(
        testing::AllOf(testing::Property(&base::Error::code, code),
                       testing::Property(&base::Error::what, testing::HasSubstr(message_part))));
}

}  // namespace ckpt::tests
