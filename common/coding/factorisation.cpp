#include "common/coding/factorisation.h"

#include <array>
#include <span>

#include "common/base/error.h"
#include "common/coding/primes.h"

namespace ckpt::coding {
namespace {

struct Edge {
    unsigned from;
    unsigned to;
};

// For the sizes that neither family has. Each is the first perfect starter met by a depth-first search that places
// the differences from the largest down, each on the lowest free pair (a, a + difference).
constexpr std::array<Edge, 7> starter_of_16{{{1, 6}, {2, 9}, {3, 7}, {4, 13}, {5, 8}, {10, 11}, {12, 14}}};
constexpr std::array<Edge, 13> starter_of_28{{{1, 14},
                                              {2, 12},
                                              {3, 22},
                                              {4, 16},
                                              {5, 11},
                                              {6, 8},
                                              {7, 25},
                                              {9, 20},
                                              {10, 15},
                                              {13, 17},
                                              {18, 21},
                                              {19, 26},
                                              {23, 24}}};

void join(Matching& matching, unsigned from, unsigned to) {
    matching[from] = to;
    matching[to] = from;
}

// Matching k is the starter turned by k steps round a circle, whose centre is the last vertex and is joined to k.
std::vector<Matching> rotations_of(std::span<const Edge> starter) {
    const unsigned circle = 2 * starter.size() + 1;
    std::vector<Matching> matchings(circle, Matching(circle + 1));
    for (unsigned k = 0; k < circle; ++k) {
        join(matchings[k], k, circle);
        for (const Edge& edge : starter) join(matchings[k], (edge.from + k) % circle, (edge.to + k) % circle);
    }
    return matchings;
}

std::vector<Matching> on_prime_plus_one(unsigned prime) {
    std::vector<Edge> starter;
    for (unsigned a = 1; a <= prime / 2; ++a) starter.push_back({a, prime - a});
    return rotations_of(starter);
}

// Two circles of `prime` vertices. The first matchings stay within each circle but for one edge; the rest cross.
std::vector<Matching> on_twice_prime(unsigned prime) {
    std::vector<Matching> matchings(2 * prime - 1, Matching(2 * prime));
    for (unsigned k = 0; k < prime; ++k) {
        join(matchings[k], k, prime + k);
        for (unsigned a = 1; a <= prime / 2; ++a) {
            const unsigned ahead = (k + a) % prime;
            const unsigned behind = (k + prime - a) % prime;
            join(matchings[k], ahead, behind);
            join(matchings[k], prime + ahead, prime + behind);
        }
    }
    for (unsigned shift = 1; shift < prime; ++shift) {
        for (unsigned a = 0; a < prime; ++a) join(matchings[prime - 1 + shift], a, prime + (a + shift) % prime);
    }
    return matchings;
}

}  // namespace

std::vector<Matching> perfect_factorisation(unsigned vertices) {
    if (vertices >= 4 && vertices % 2 == 0) {
        if (is_prime(vertices - 1)) return on_prime_plus_one(vertices - 1);
        if (is_prime(vertices / 2)) return on_twice_prime(vertices / 2);
        if (vertices == 16) return rotations_of(starter_of_16);
        if (vertices == 28) return rotations_of(starter_of_28);
    }
    base::fail(base::Code::invalid, "no perfect one-factorisation on {} vertices is built in", vertices);
}

}  // namespace ckpt::coding
