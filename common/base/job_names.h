// The names under which things are stored: jobs, and the objects that gridckpt stores for them or for other clusters.
//
// All of them are stored as checkpoints, so all are coded, repaired and recovered alike. Requests and the commit
// records on the nodes carry only a name, so an object's name spells out what it is. This file is the only one that
// knows that spelling; everything else asks for a StoredObject.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "common/base/ids.h"

namespace ckpt::base {

// The catalog stores these values: add new ones, never renumber.
enum class ObjectKind {
    job = 0,
    shipment = 1,  // the program and the inputs of one `ckpt run`
    output = 2,    // the files that one rank of one attempt left behind
    parcel = 3,    // fragments that another cluster stores here
    recall = 4,    // a checkpoint on its way back from other clusters
    reserved = 5,  // a name that is neither a job's nor of a kind that this release knows
};

struct StoredObject {
    ObjectKind kind = ObjectKind::job;
    // What it is deleted with: an output's job, or a parcel's lineage_name(). The other kinds have none.
    std::string parent{};
    std::uint64_t parent_attempt = 0;  // for an output, the attempt that made it

    bool is_job() const { return kind == ObjectKind::job; }
};

StoredObject object_named(std::string_view name);

// Both throw Code::invalid. The first accepts the names of the other objects too.
void check_job_name(std::string_view name);
void check_users_job_name(std::string_view name);

std::string shipment_name(const RunId& run);
std::string recall_name(const RunId& recall);

struct OutputName {
    std::string job{};
    std::uint64_t attempt = 0;
    std::uint32_t rank = 0;

    std::string text() const;
    static std::optional<OutputName> parse(std::string_view name);
};

struct ParcelName {
    PublicKey home{};  // of the manager that has sent it
    LineageId lineage{};
    ParcelId parcel{};

    std::string text() const;
    static std::optional<ParcelName> parse(std::string_view name);
};

// The parent of the parcels of one job of one peer. It starts with the peer's key in hexadecimal.
std::string lineage_name(const PublicKey& home, const LineageId& lineage);

// For a message: "version 3 of job 'heat'", or what another object's name stands for.
std::string describe_version(std::string_view job, std::uint64_t version);

}  // namespace ckpt::base
