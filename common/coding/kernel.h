// The choice of the code that does the field arithmetic. All kernels give identical bytes.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "common/coding/code.h"
#include "common/coding/transform.h"

namespace ckpt::coding {

struct Kernel {
    std::string_view name;     // as CKPT_KERNEL spells it
    std::string_view variant;  // tells apart kernels of one name; may be empty
    std::unique_ptr<Transform> (*prepare)(const Matrix& matrix);
};

// The kernels that this CPU can run, fastest first.
std::span<const Kernel> supported_kernels();

// The first kernel of that name, or the first of all for an empty name. Throws Code::invalid when there is none.
const Kernel& choose_kernel(std::string_view name, std::span<const Kernel> supported = supported_kernels());

// The kernel that CKPT_KERNEL names, or else the fastest. The first call that succeeds settles it for the process.
// Both throw as choose_kernel() does.
const Kernel& active_kernel();
std::string_view active_kernel_name();

// make_code() with a kernel other than the active one.
std::unique_ptr<Code> make_code(const Scheme& scheme, const Kernel& kernel);

}  // namespace ckpt::coding
