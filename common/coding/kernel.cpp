#include "common/coding/kernel.h"

#include <algorithm>
#include <string>
#include <vector>

#include "common/base/error.h"
#include "common/base/text.h"

namespace ckpt::coding {
namespace {

std::vector<Kernel> detect_kernels() {
    std::vector<Kernel> kernels;
#if defined(__x86_64__)
    // A host program may call us from a static constructor, before the compiler's own detection has run.
    __builtin_cpu_init();
    if (__builtin_cpu_supports("gfni")) {
        if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw")) {
            kernels.push_back({"gfni", "avx512", make_gfni_avx512_transform});
        }
        if (__builtin_cpu_supports("avx2")) kernels.push_back({"gfni", "avx2", make_gfni_avx2_transform});
    }
#endif
    // ISA-L picks its own vector code, and has plain C for CPUs with none.
    kernels.push_back({"isal", "", make_isal_transform});
    kernels.push_back({"jerasure", "", make_jerasure_transform});
    return kernels;
}

}  // namespace

std::span<const Kernel> supported_kernels() {
    // Never freed: a background save may still be coding while the host program runs its exit handlers.
    static const auto* const kernels = new std::vector<Kernel>(detect_kernels());
    return *kernels;
}

const Kernel& choose_kernel(std::string_view name, std::span<const Kernel> supported) {
    const std::string wanted = base::lower_case(base::trim(name));
    const auto found =
        std::ranges::find_if(supported, [&](const Kernel& kernel) { return wanted.empty() || kernel.name == wanted; });
    if (found != supported.end()) return *found;
    if (wanted == "gfni") {
        base::fail(base::Code::invalid,
                   "CKPT_KERNEL is 'gfni', but this CPU lacks GFNI with AVX2: use isal or jerasure, or unset it");
    }
    base::fail(base::Code::invalid, "CKPT_KERNEL is {}, which is no kernel: use gfni, isal or jerasure, or unset it",
               base::quote(name));
}

const Kernel& active_kernel() {
    static const Kernel& kernel = choose_kernel(base::environment_value("CKPT_KERNEL"));
    return kernel;
}

std::string_view active_kernel_name() {
    return active_kernel().name;
}

}  // namespace ckpt::coding
