#include "common/base/error.h"

#include <cerrno>
#include <new>
#include <system_error>

#include "common/base/process_limits.h"

namespace ckpt::base {

void fail_errno(std::string_view action, std::string_view subject) {
    const int number = errno;
    if (number == EMFILE || number == ENOMEM) {
        fail(Code::exhausted, "cannot {}{}{}: {}", action, subject.empty() ? "" : " ", subject,
             (number == EMFILE ? out_of_descriptors() : out_of_memory()).what());
    }
    const Code code = number == ENOSPC || number == EDQUOT ? Code::no_space : Code::failed;
    fail(code, "cannot {}{}{}: {}", action, subject.empty() ? "" : " ", subject,
         std::generic_category().message(number));
}

Error current_error() {
    try {
        throw;
    } catch (const Error& error) {
        return error;
    } catch (const std::bad_alloc&) {
        return out_of_memory();
    } catch (const std::exception& error) {
        // Each library has an exception of its own for this, but all take their text from the system.
        if (std::string_view(error.what()).find(std::generic_category().message(EMFILE)) != std::string_view::npos)
            return out_of_descriptors();
        return {Code::failed, error.what()};
    } catch (...) {
        return {Code::failed, "unknown error"};
    }
}

}  // namespace ckpt::base
