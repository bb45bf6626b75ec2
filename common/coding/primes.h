// The shapes of the array codes follow from small primes.
#pragma once

namespace ckpt::coding {

constexpr bool is_prime(unsigned number) {
    for (unsigned divisor = 2; divisor <= number / divisor; ++divisor) {
        if (number % divisor == 0) return false;
    }
    return number >= 2;
}

}  // namespace ckpt::coding
