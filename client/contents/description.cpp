#include "client/contents/description.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "common/base/config/text_file.h"
#include "common/base/limits.h"
#include "common/base/text.h"
#include "libckpt/regions/slices.h"
#include "libckpt/store/elements.h"

namespace ckpt::contents {
namespace {

using base::Code;
using Document = nlohmann::ordered_json;
using schemas::EntryKind;
using schemas::Scope;

constexpr int description_format = 1;
constexpr const char* description_name = "checkpoint.json";

// JSON cannot hold every name as text.
Document named(const std::string& name) {
    return base::printable(name) == name ? Document{{"name", name}}
                                         : Document{{"name_hex", base::to_hex(base::bytes_of(name))}};
}

std::string name_in(const Document& object) {
    if (!object.contains("name_hex")) return object.value("name", "");
    const auto hex = object.at("name_hex").get<std::string>();
    std::string name(hex.size() / 2, '\0');
    if (!base::from_hex(hex, std::as_writable_bytes(std::span(name))))
        base::fail(Code::invalid, "{} is not hexadecimal", base::quote(hex));
    return name;
}

Document describe(const PartDescription::Item& region) {
    const schemas::Array& array = region.entry.array;
    Document object = named(region.entry.name);
    object["file"] = region.file;
    object["scope"] = name_of(array.scope);
    object["byte_order"] = array.big_endian ? "big" : "little";
    object["shape"] = array.shape;
    if (array.scope == Scope::slice) {
        object["global_shape"] = array.global_shape;
        object["start"] = array.start;
    }
    for (const schemas::Field& field : array.fields) {
        Document member = named(field.name);
        member["type"] = store::number_types.at(field.type).name;
        member["count"] = field.count;
        object["fields"].push_back(member);
    }
    return object;
}

std::size_t choice(const Document& object, const char* key, const std::vector<std::string>& choices) {
    const auto text = object.at(key).get<std::string>();
    const auto found = std::ranges::find(choices, text);
    if (found == choices.end())
        base::fail(Code::invalid, "the {} {} is none of {}", key, base::quote(text), base::join(choices));
    return found - choices.begin();
}

base::Path inside_path(const Document& value) {
    base::Path path = base::Path(value.get<std::string>()).lexically_normal();
    if (path.empty() || path.is_absolute() || *path.begin() == ".." || path.native().find('\0') != std::string::npos)
        base::fail(Code::invalid, "{} is not inside the folder", base::quote(path.native()));
    return path;
}

schemas::Array parse_array(const Document& object) {
    schemas::Array array{.big_endian = choice(object, "byte_order", {"little", "big"}) == 1,
                         .scope = static_cast<Scope>(choice(object, "scope", {"own", "shared", "slice"})),
                         .shape = object.at("shape").get<regions::Extents>()};
    std::vector<std::string> type_names;
    type_names.reserve(store::number_types.size());
    for (const store::NumberType& type : store::number_types) type_names.emplace_back(type.name);
    for (const Document& field : object.at("fields")) {
        array.fields.push_back(
            {name_in(field), static_cast<std::uint16_t>(choice(field, "type", type_names)), field.value("count", 1U)});
    }
    if (array.shape.empty() || array.shape.size() > CKPT_MAX_DIMS)
        base::fail(Code::invalid, "a shape has 1 to {} dimensions", CKPT_MAX_DIMS);
    if (array.scope != Scope::slice) return array;

    array.global_shape = object.at("global_shape").get<regions::Extents>();
    array.start = object.at("start").get<regions::Extents>();
    bool fits = array.global_shape.size() == array.shape.size() && array.start.size() == array.shape.size();
    for (std::size_t d = 0; fits && d < array.shape.size(); ++d) {
        fits = array.start[d] <= array.global_shape[d] && array.shape[d] <= array.global_shape[d] - array.start[d];
    }
    if (!fits) base::fail(Code::invalid, "a slice does not fit its global shape");
    return array;
}

PartDescription parse_part(const base::Path& folder, const Document& object, bool is_first) {
    PartDescription part;
    std::set<std::string> names;
    const Document listed = object.value("regions", Document::array());
    if (listed.size() > base::max_regions)
        base::fail(Code::invalid, "a rank has at most {} regions", base::max_regions);
    for (const Document& region : listed) {
        const base::Path file = inside_path(region.at("file"));
        const schemas::Array array = parse_array(region);
        const std::string name = name_in(region);
        const PartDescription::Item item{{.kind = EntryKind::region, .name = name, .array = array}, file};
        base::check_name("region", item.entry.name);
        regions::Extents extents = item.entry.array.shape;
        extents.push_back(store::element_bytes_of(item.entry));
        if (const std::uint64_t found = std::filesystem::file_size(folder / item.file);
            found != regions::count_cells(extents)) {
            base::fail(Code::invalid, "{} has {} bytes, and its shape and fields need {}", item.file.native(), found,
                       regions::count_cells(extents));
        }
        if (!names.insert(item.entry.name).second || (item.entry.array.scope == Scope::shared && !is_first)) {
            base::fail(Code::invalid, "region {} is listed twice, or is shared and not in the first part",
                       base::quote(item.entry.name));
        }
        part.items.push_back(item);
    }
    if (object.contains("bsp")) {
        const Document& bsp = object.at("bsp");
        const base::Path file = inside_path(bsp.at("file"));
        const bool unread = bsp.at("unread").get<bool>();
        part.items.push_back({{.kind = EntryKind::runtime, .name = unread ? "unread" : ""}, file});
    }
    if (object.contains("files")) part.files = inside_path(object.at("files"));
    return part;
}

void check_slices(const std::vector<PartDescription>& parts) {
    std::vector<schemas::Manifest> outlines(parts.size());
    for (std::size_t rank = 0; rank < parts.size(); ++rank) {
        for (const PartDescription::Item& item : parts[rank].items) {
            if (item.entry.array.scope == Scope::slice) outlines[rank].entries.push_back(item.entry);
        }
    }
    for (unsigned rank = 0; rank < parts.size(); ++rank) regions::check_slices(rank, outlines);
}

}  // namespace

void write_description(const base::Path& folder, const schemas::CheckpointRecord& checkpoint,
                       const std::vector<PartDescription>& parts) {
    Document document = {
        {"format", description_format}, {"job", base::printable(checkpoint.save.job)}, {"version", checkpoint.version}};
    for (const PartDescription& part : parts) {
        Document object = {{"regions", Document::array()}};
        for (const PartDescription::Item& item : part.items) {
            if (item.entry.kind == EntryKind::region) object["regions"].push_back(describe(item));
            if (item.entry.kind == EntryKind::runtime)
                object["bsp"] = {{"file", item.file}, {"unread", !item.entry.name.empty()}};
        }
        if (!part.files.empty()) object["files"] = part.files;
        document["parts"].push_back(object);
    }
    base::replace_file(folder / description_name, document.dump(2) + "\n");
}

std::vector<PartDescription> read_description(const base::Path& folder) {
    const base::Path path = folder / description_name;
    const std::string text = base::read_typed_file(path);
    try {
        const Document document = Document::parse(text);
        if (document.at("format") != description_format)
            base::fail(Code::invalid, "this release reads format {} only", description_format);
        std::vector<PartDescription> parts;
        for (const Document& part : document.at("parts")) parts.push_back(parse_part(folder, part, parts.empty()));
        if (parts.empty() || parts.size() > base::max_ranks)
            base::fail(Code::invalid, "it needs 1 to {} parts", base::max_ranks);
        check_slices(parts);
        return parts;
    } catch (const std::exception& error) {
        base::fail(Code::invalid, "{}: {}", path.native(), error.what());
    }
}

}  // namespace ckpt::contents
