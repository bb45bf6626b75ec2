// A `capnp compile` plugin. For each schema it writes a header of plain C++ structs, and for all of them together
// codecs.cpp, which converts those structs to and from Cap'n Proto. So each message is defined once, and the rest
// of the product never sees a Cap'n Proto type. requests.h lists every request, so that tests can leave none out.
//
// It handles numbers, Text, Data, enums, structs, lists of those, and UInt16 constants. A type must be declared
// before it is used.
#include <capnp/schema-loader.h>
#include <capnp/serialize.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cctype>
#include <filesystem>
#include <fstream>
#include <map>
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

std::string capitalised(std::string name) {
    name[0] = static_cast<char>(std::toupper(name[0]));
    return name;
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

// The argument that a Cap'n Proto setter takes for a plain value.
std::string to_raw(capnp::Type type, const std::string& value) {
    if (type.isText()) return fmt::format("as_text({})", value);
    if (type.isData()) return fmt::format("as_data({})", value);
    if (type.isEnum()) return fmt::format("static_cast<raw::{}>({})", cpp_type(type), value);
    return value;
}

std::string write_statement(capnp::Type type, const std::string& accessor, const std::string& value) {
    if (type.isStruct()) return fmt::format("write({}, out.init{}());", value, accessor);
    if (!type.isList()) return fmt::format("out.set{}({});", accessor, to_raw(type, value));
    const capnp::Type element = type.asList().getElementType();
    const std::string step = element.isStruct() ? fmt::format("write({}[i], list[i]);", value)
                                                : fmt::format("list.set(i, {});", to_raw(element, value + "[i]"));
    return fmt::format(
        "if (!{1}.empty()) {{ auto list = out.init{0}({1}.size()); "
        "for (unsigned i = 0; i < list.size(); ++i) {2} }}",
        accessor, value, step);
}

std::string read_statement(capnp::Type type, const std::string& source, const std::string& target) {
    if (type.isList()) {
        // A new vector takes far less code than resize(), which must be able to move the elements that are there.
        return fmt::format(
            "{{ auto list = {0}; {3}(list.size()).swap({1}); "
            "for (unsigned i = 0; i < list.size(); ++i) {2} }}",
            source, target, read_statement(type.asList().getElementType(), "list[i]", target + "[i]"), cpp_type(type));
    }
    if (type.isStruct() || type.isText() || type.isData()) return fmt::format("read({}, {});", source, target);
    return fmt::format("{} = static_cast<{}>({});", target, cpp_type(type), source);
}

class Generator {
public:
    explicit Generator(schema::CodeGeneratorRequest::Reader request) {
        for (const auto node : request.getNodes()) loader_.load(node);
        for (const auto file : request.getRequestedFiles()) write_header(file);
        std::ofstream("codecs.cpp") << "// Generated; do not edit.\n#include \"schemas/capnp_edge.h\"\n"
                                    << includes_ << headers_ << "\nnamespace ckpt::schemas {\n"
                                    << prototypes_ << conversions_ << "}\n";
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
        includes_ += fmt::format("#include \"schemas/{}.h\"\n", name);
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
        std::string writes;
        std::string reads;
        for (const auto field : node.getFields()) {
            const std::string name = field.getProto().getName();
            const std::string accessor = capitalised(name);
            writes += "    " + write_statement(field.getType(), accessor, "in." + snake_case(name)) + "\n";
            reads += "    " +
                     read_statement(field.getType(), fmt::format("in.get{}()", accessor), "out." + snake_case(name)) +
                     "\n";
        }
        const std::string write = fmt::format("static void write(const {0}& in, raw::{0}::Builder out)", type);
        const std::string read = fmt::format("static void read(raw::{0}::Reader in, {0}& out)", type);
        // Inlined, a struct's conversions would be compiled again for every struct that contains it.
        prototypes_ += fmt::format("[[gnu::noinline]] {};\n[[gnu::noinline]] {};\n", write, read);
        functions_ += fmt::format("std::string encode(const {0}&);\nvoid decode_into(base::ByteView, {0}&);\n", type);
        conversions_ += fmt::format(R"(
{1} {{
{2}}}
{3} {{
{4}}}
std::string encode(const {0}& record) {{
    return encode_message(&record, [](capnp::MessageBuilder& message, const void* in) {{
        write(*static_cast<const {0}*>(in), message.initRoot<raw::{0}>());
    }});
}}
void decode_into(base::ByteView bytes, {0}& record) {{
    decode_message(bytes, &record, [](capnp::MessageReader& message, void* out) {{
        read(message.getRoot<raw::{0}>(), *static_cast<{0}*>(out));
    }});
}}
)",
                                    type, write, writes, read, reads);
    }

    capnp::SchemaLoader loader_;
    std::string functions_;  // of the header being written
    std::string includes_;   // the three parts of codecs.cpp
    std::string prototypes_;
    std::string conversions_;
    std::string headers_;  // the two parts of requests.h
    std::string requests_;
};

}  // namespace

int main() {
    capnp::StreamFdMessageReader input(STDIN_FILENO);
    const Generator generator(input.getRoot<schema::CodeGeneratorRequest>());
}
