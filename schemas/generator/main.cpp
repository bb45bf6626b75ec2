// A `capnp compile` plugin. For each schema it writes a header of plain C++ structs, and for all of them together
// codecs.cpp, whose tables say where each member lies in Cap'n Proto's bytes. So each message is defined once, and the
// rest of the product never sees a Cap'n Proto type. requests.h lists every request, so that tests can leave none out.
//
// It handles Bool, numbers, Text, Data, enums, structs, lists of those other than Bool, and UInt16 constants. A type
// must be declared before it is used, and a field has no default value but zero.
#include <capnp/schema-loader.h>
#include <capnp/serialize.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cctype>
#include <filesystem>
#include <fstream>
#include <map>
#include <stdexcept>
#include <string>

namespace {

namespace schema = capnp::schema;

std::string snake_case(const std::string& name) {
    std::string out;
    for (const char c : name) {
        if (std::isupper(c) != 0) out += '_';
        out += static_cast<char>(std::tolower(c));
    }
    return out;
}

// "catalog.capnp:ClaimJob.Reply" gives "ClaimJob::Reply".
std::string qualified_name(capnp::Schema node) {
    const std::string display = node.getProto().getDisplayName();
    std::string name;
    for (const char c : display.substr(display.find(':') + 1)) name += c == '.' ? "::" : std::string(1, c);
    return name;
}

std::string cpp_type(capnp::Type type) {
    static const std::map<schema::Type::Which, std::string> simple = {{schema::Type::BOOL, "bool"},
                                                                      {schema::Type::INT32, "std::int32_t"},
                                                                      {schema::Type::INT64, "std::int64_t"},
                                                                      {schema::Type::UINT8, "std::uint8_t"},
                                                                      {schema::Type::UINT16, "std::uint16_t"},
                                                                      {schema::Type::UINT32, "std::uint32_t"},
                                                                      {schema::Type::UINT64, "std::uint64_t"},
                                                                      {schema::Type::FLOAT64, "double"},
                                                                      {schema::Type::TEXT, "std::string"},
                                                                      {schema::Type::DATA, "std::string"}};
    if (type.isStruct()) return qualified_name(type.asStruct());
    if (type.isEnum()) return qualified_name(type.asEnum());
    if (type.isList()) return fmt::format("std::vector<{}>", cpp_type(type.asList().getElementType()));
    return simple.at(type.which());
}

std::string field_type(const capnp::StructSchema::Field& field) {
    const auto annotations = field.getProto().getAnnotations();
    if (annotations.size() == 0) return cpp_type(field.getType());
    const std::string id = annotations[0].getValue().getText();
    return id.ends_with("[]") ? fmt::format("std::vector<base::{}>", id.substr(0, id.size() - 2)) : "base::" + id;
}

// Of the struct's table in codecs.cpp.
std::string layout_name(capnp::Schema node) {
    return fmt::format("layout_{:x}", node.getProto().getId());
}

// The name of a Representation: see schemas/capnp_edge.h.
const char* representation(const capnp::StructSchema::Field& field, capnp::Type value) {
    if (value.isBool()) return "boolean";
    if (value.isText()) return "text";
    if (value.isStruct()) return "record";
    if (!value.isData()) return "number";
    if (field.getProto().getAnnotations().size() == 0) return "data";
    return !field.getType().isList() && field_type(field).starts_with("std::vector") ? "packed_ids" : "id";
}

// The initialiser of a FieldLayout.
std::string field_layout(const capnp::StructSchema::Field& field) {
    const std::string owner = qualified_name(field.getContainingStruct());
    const std::string name = snake_case(field.getProto().getName());
    const capnp::Type type = field.getType();
    const capnp::Type value = type.isList() ? type.asList().getElementType() : type;
    const bool is_plain = field.getProto().isSlot() && !field.getProto().getSlot().getHadExplicitDefault() &&
                          field.getProto().getDiscriminantValue() == schema::Field::NO_DISCRIMINANT;
    if (!is_plain || (type.isList() && (value.isBool() || value.isList()))) {
        throw std::runtime_error(owner + "::" + name + " is a kind of field that the generator does not handle");
    }

    const bool is_vector = field_type(field).starts_with("std::vector");
    const std::string held = field_type(field) + (is_vector ? "::value_type" : "");
    return fmt::format("    {{Representation::{}, {}, offsetof({}, {}), sizeof({}), {}, {}}},\n",
                       representation(field, value), field.getProto().getSlot().getOffset(), owner, name, held,
                       value.isStruct() ? "&" + layout_name(value.asStruct()) : "nullptr",
                       is_vector ? "&vector_access<" + held + ">" : "nullptr");
}

class Generator {
public:
    explicit Generator(schema::CodeGeneratorRequest::Reader request) {
        for (const auto node : request.getNodes()) loader_.load(node);
        for (const auto file : request.getRequestedFiles()) write_header(file);
        std::ofstream("codecs.cpp") << "// Generated; do not edit.\n#include \"schemas/capnp_edge.h\"\n"
                                    << headers_ << "\nnamespace ckpt::schemas {\n"
                                    << layouts_ << conversions_ << "}\n";
        std::ofstream("requests.h") << "// Generated; do not edit.\n#pragma once\n"
                                    << headers_ << "\nnamespace ckpt::schemas {\ntemplate <typename Visit>\n"
                                    << "void for_each_request(Visit visit) {\n"
                                    << requests_ << "}\n}\n";
    }

private:
    static std::string header_name(const std::string& schema_file) {
        return std::filesystem::path(schema_file).stem().native() + ".h";
    }

    void write_header(schema::CodeGeneratorRequest::RequestedFile::Reader file) {
        const std::string name = file.getFilename();
        headers_ += fmt::format("#include \"schemas/{}\"\n", header_name(name));
        std::ofstream header(header_name(name));
        header << "// Generated from " << name << ", which has the comments; do not edit.\n#pragma once\n"
               << "#include <vector>\n#include \"common/base/ids.h\"\n#include \"schemas/codec.h\"\n";
        for (const auto import : file.getImports()) {
            const std::string other = import.getName();
            if (!other.starts_with('/')) header << "#include \"schemas/" << header_name(other) << "\"\n";
        }
        functions_.clear();
        header << "\nnamespace ckpt::schemas {\n" << declare_nested(loader_.get(file.getId())) << functions_ << "}\n";
    }

    std::string declare_nested(capnp::Schema parent) {
        std::string text;
        for (const auto nested : parent.getProto().getNestedNodes()) {
            const capnp::Schema node = loader_.get(nested.getId());
            const std::string name = nested.getName();
            if (node.getProto().isStruct()) text += declare_struct(node.asStruct(), name);
            if (name == "Reply") requests_ += fmt::format("    visit({0}{{}}, \"{0}\");\n", qualified_name(parent));
            if (node.getProto().isEnum()) text += declare_enum(node.asEnum(), name);
            if (node.getProto().isConst()) {
                text += fmt::format("constexpr std::uint16_t {} = {};\n", snake_case(name),
                                    node.getProto().getConst().getValue().getUint16());
            }
        }
        return text;
    }

    static std::string declare_enum(capnp::EnumSchema node, const std::string& name) {
        std::string values;
        std::string names;
        for (const auto value : node.getEnumerants()) {
            const std::string word = snake_case(value.getProto().getName());
            values += word + ", ";
            names += fmt::format("    if (value == {0}::{1}) return \"{1}\";\n", name, word);
        }
        return fmt::format(
            "enum class {0} : std::uint16_t {{ {1}}};\n"
            "inline const char* name_of({0} value) {{\n{2}    return \"unknown\";\n}}\n",
            name, values, names);
    }

    std::string declare_struct(capnp::StructSchema node, const std::string& name) {
        std::string text = fmt::format("struct {} {{\n{}", name, declare_nested(node));
        text += fmt::format("    static constexpr std::uint64_t type_id = {:#x};\n", node.getProto().getId());
        for (const auto field : node.getFields()) {
            text += fmt::format("    {} {}{{}};\n", field_type(field), snake_case(field.getProto().getName()));
        }
        add_conversions(node);
        return text + fmt::format("    bool operator==(const {}&) const = default;\n}};\n", name);
    }

    void add_conversions(capnp::StructSchema node) {
        const std::string type = qualified_name(node);
        const std::string layout = layout_name(node);
        layouts_ += fmt::format("extern const RecordLayout {};\n", layout);
        std::string fields;
        for (const auto field : node.getFields()) fields += field_layout(field);
        functions_ += fmt::format("std::string encode(const {0}&);\nvoid decode_into(base::ByteView, {0}&);\n", type);
        if (!fields.empty())
            conversions_ += fmt::format("\nconstexpr FieldLayout {}_fields[] = {{\n{}}};", layout, fields);
        conversions_ +=
            fmt::format(R"(
constexpr RecordLayout {1}{{{2}, {3}, {4}}};
std::string encode(const {0}& record) {{ return encode_message(&record, {1}); }}
void decode_into(base::ByteView bytes, {0}& record) {{ decode_message(bytes, &record, {1}); }}
)",
                        type, layout, node.getProto().getStruct().getDataWordCount(),
                        node.getProto().getStruct().getPointerCount(), fields.empty() ? "{}" : layout + "_fields");
    }

    capnp::SchemaLoader loader_;
    std::string functions_;    // the declarations for the header being written
    std::string headers_;      // an #include of each header
    std::string layouts_;      // declares each table, since a schema may come before one that it imports
    std::string conversions_;  // the body of codecs.cpp
    std::string requests_;     // the body of requests.h
};

}  // namespace

int main() {
    capnp::StreamFdMessageReader input(STDIN_FILENO);
    const Generator generator(input.getRoot<schema::CodeGeneratorRequest>());
}
