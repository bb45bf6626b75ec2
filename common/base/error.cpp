#include "common/base/error.h"

#include <cerrno>
#include <new>
#include <system_error>

namespace ckpt::base {

void fail_errno(std::string_view action, std::string_view subject) {
    const int number = errno;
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
        return {Code::failed, "out of memory"};
    } catch (const std::exception& error) {
        return {Code::failed, error.what()};
    } catch (...) {
        return {Code::failed, "unknown error"};
    }
}

}  // namespace ckpt::base
