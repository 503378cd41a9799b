//! The nodes that rules get.

use serde_json::{Value, json};

use crate::project::*;

fn with_header(p: &Project, name: &str) -> impl Fn(&str) -> Value + use<> {
    p.copy_from_repository(&format!("tests/headers/{name}"), name);
    let all: Value = serde_json::from_str(&p.generate(&["dump", "--full", name]).stdout).unwrap();
    move |wanted| {
        fn find<'a>(value: &'a Value, wanted: &str) -> Option<&'a Value> {
            let mut inside = value
                .as_array()
                .into_iter()
                .flatten()
                .chain(value.as_object().into_iter().flat_map(|keys| keys.values()));
            if value["qualifiedName"] == wanted { Some(value) } else { inside.find_map(|part| find(part, wanted)) }
        }
        find(&all, wanted).unwrap_or_else(|| panic!("no {wanted}")).clone()
    }
}

/// The keys that are true, without their `is`.
fn flags(node: &Value) -> String {
    let is_written = |key: &str| !["Marked", "ible", "Assignable", "Polymorphic"].iter().any(|end| key.ends_with(end));
    let keys = node.as_object().unwrap().iter().filter(|(key, value)| **value == true && is_written(key));
    let sorted = std::collections::BTreeSet::from_iter(keys.map(|(key, _)| key));
    sorted.into_iter().map(|key| key.trim_start_matches("is")).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_libclang_and_checkout_gives_the_same_bytes() {
    for name in ["types.hpp", "declarations.hpp"] {
        let dump = |folder: &String| {
            let p = Project::new().with_env("LIBCLANG_PATH", folder);
            p.copy_from_repository(&format!("tests/headers/{name}"), name);
            p.generate(&["dump", "--full", name]).stdout
        };
        let first = dump(&String::new());
        assert!(!first.contains("prøject"));
        libclangs().iter().for_each(|folder| assert!(dump(folder) == first, "{name} differs with {folder}"));
    }
}

#[test]
fn types_are_as_written_with_a_qualified_and_a_canonical_form() {
    let node = with_header(&Project::new(), "types.hpp");
    for (field, name, spelling, qualified, canonical) in [
        ("builtin", "unsigned int", "unsigned int", "unsigned int", None),
        ("pointer", "vector", "const std::vector<Item> *", "const std::vector<app::v1::Item> *", None),
        ("grid", "int", "const int[2][3]", "const int[2][3]", None),
        ("row", "int", "int (*)[4]", "int (*)[4]", None),
        ("fixed", "array", "std::array<Item, kSize + 1>", "std::array<app::v1::Item, 4>", None),
        ("port", "uint16_t", "std::uint16_t", "std::uint16_t", Some("unsigned short")),
        ("old", "OldId", "const OldId *", "const app::OldId *", Some("const unsigned int *")),
        ("items", "Items", "Items", "app::Items", Some("std::vector<app::v1::Item>")),
        ("list", "List", "List<Item>", "std::vector<app::v1::Item>", Some("std::vector<app::v1::Item>")),
        ("foreign", "Foreign", "Foreign", "lib::Foreign", None),
        ("inner", "Inner", "Holder<Item>::Inner", "app::Holder<app::v1::Item>::Inner", None),
    ] {
        let signature = &node(&format!("app::Types::{field}"))["typeSignature"];
        let found = json!([
            signature["identifier"]["name"],
            signature["spelling"],
            signature["qualifiedSpelling"],
            signature["canonical"]["spelling"]
        ]);
        assert_eq!(found, json!([name, spelling, qualified, canonical]));
    }
    let signature = |field: &str| node(&format!("app::Types::{field}"))["typeSignature"].clone();
    assert_eq!(
        (flags(&signature("pointer")), flags(&signature("flag"))),
        ("Const Pointer".into(), "Mutable Volatile".into())
    );
    assert_eq!(signature("pointer")["identifier"]["qualification"]["name"], "std");
    assert_eq!(each(&signature("twice")["declarators"], "isVolatile"), json!([true, false]));
    assert_eq!(each(&signature("grid")["declarators"], "arraySize"), json!([3, 2]));
    assert_eq!(each(&signature("index")["identifier"]["templateArgs"], "identifier.name"), json!(["string", "vector"]));
    assert_eq!(signature("fixed")["identifier"]["templateArgs"][1], json!({"value": "kSize + 1"}));
    assert_eq!(
        each(&signature("callback")["functionPointer"]["parameterTypes"], "spelling"),
        json!(["int", "const Item &"])
    );
    assert_eq!(signature("reference")["typeId"], node("app::v1::Item")["_registryId"]);
    assert_eq!(signature("holder")["typeId"], node("app::Holder")["_registryId"]);
    assert_eq!(signature("index")["typeId"], Value::Null);
    for field in ["app::Box::list", "app::Box::aliased"] {
        assert_eq!(flags(&node(field)["typeSignature"]), "Dependent");
    }
}

#[test]
fn the_compiler_agrees_with_every_qualified_spelling() {
    let p = Project::new();
    let fields = with_header(&p, "types.hpp")("app::Types")["memberVariables"].clone();
    let named = fields.as_array().unwrap().iter().filter(|field| field["identifier"]["name"] != "unnamed");
    let claims = named.flat_map(|field| {
        let forms = [&field["typeSignature"], &field["typeSignature"]["canonical"]]
            .map(|signature| signature["qualifiedSpelling"].as_str());
        forms.into_iter().flatten().map(|spelling| {
            format!(
                "static_assert(std::is_same_v<decltype({}), {spelling}>);\n",
                field["qualifiedName"].as_str().unwrap()
            )
        })
    });
    p.write("check.cpp", format!("#include \"types.hpp\"\n{}", claims.collect::<String>()));
    p.run("g++", &["-std=c++20", "-fsyntax-only", "check.cpp"]).exits(0);
}

#[test]
fn records_and_their_members() {
    let node = with_header(&Project::new(), "declarations.hpp");
    let shape = node("app::Shape");
    assert_eq!(
        json!([shape["kind"], shape["startLine"], shape["size"], shape["alignment"], flags(&shape)]),
        json!(["Class", 17, 48, 8, "Final"])
    );
    assert_eq!(
        (each(&shape["baseClasses"], "access"), each(&shape["baseClasses"], "isVirtual")),
        (json!(["public", "private"]), json!([false, true]))
    );
    let fields = &shape["memberVariables"];
    assert_eq!(each(fields, "identifier.name"), json!(["made", "link", "sides_", "other", "bits", "", "ratio", ""]));
    assert_eq!(each(fields, "defaultValue"), json!(["7", null, "{4}", "-1", null, null, "0.1f", null]));
    assert_eq!(each(fields, "offsetBits"), json!([64, 128, 192, 224, 256, 259, 288, 320]));
    assert_eq!(each(fields, "bitWidth"), json!([null, null, null, null, 3, 2, null, null]));
    assert_eq!(fields[7]["typeSignature"]["typeId"], shape["nestedTypes"][2]["_registryId"]);
    assert_eq!(each(&shape["staticMemberVariables"], "constant"), json!(["3.5", "shape\n"]));
    assert_eq!(
        json!([node("where")["constant"], node("cut")["constant"], node("linked")["isExtern"]]),
        json!(["declarations.hpp", null, true])
    );
    assert_eq!(each(&shape["nestedTypes"], "identifier.name"), json!(["Later", "Size", ""]));
    for (name, expected) in [
        ("Base", "Abstract"),
        ("Shape::pi", "Constexpr Static"),
        ("Shape::name", "Inline Static"),
        ("counter", "Extern"),
        ("Outsider", "ForwardDeclaration"),
    ] {
        assert_eq!(flags(&node(&format!("app::{name}"))), expected);
    }
    assert_eq!(
        json!([
            node("app::Box")["size"],
            node("app::Secret")["_namespaces"],
            node("app::Pointer")["targetType"]["spelling"]
        ]),
        json!([null, ["app"], "T *"])
    );
}

#[test]
fn functions() {
    let node = with_header(&Project::new(), "declarations.hpp");
    let constructors: Vec<_> = node("app::Shape")["constructors"].as_array().unwrap().iter().map(flags).collect();
    assert_eq!(
        constructors,
        ["Explicit", "CopyConstructor Deleted", "Defaulted MoveConstructor Noexcept", "Deleted Explicit", ""]
    );
    for (name, expected) in [
        ("Base::area", "Const PureVirtual Virtual"),
        ("Shape::~Shape", "Override Virtual"),
        ("Shape::area", "Const Final Virtual"),
        ("Shape::zero", "Constexpr Noexcept Static"),
        ("Shape::moved", ""),
        ("Shape::log", "Inline Variadic"),
        ("Shape::operator bool", "Const Explicit"),
    ] {
        assert_eq!(flags(&node(&format!("app::{name}"))), expected, "{name}");
    }
    assert_eq!(each(&node("app::Shape")["operators"], "operatorSymbol"), json!(["==", "bool", "()"]));
    assert_eq!(
        each(&node("app::Shape")["constructors"][0]["parameters"], "defaultValue"),
        json!(["TWICE(2)", "\"a,b\""])
    );
    assert_eq!(
        json!([node("app::Shape::moved")["refQualifier"], node("app::Shape")["constructors"][4]["endLine"]]),
        json!(["&&", 24])
    );
    let parameters = &node("app::Shape::pick")["templateDecl"]["parameters"];
    assert_eq!(each(parameters, "paramKind"), json!(["Type", "NonType", "Template", "Type"]));
    assert_eq!(
        (each(parameters, "defaultValue"), each(parameters, "isVariadic")),
        (json!(["int", "(1 > 2)", null, null]), json!([false, false, false, true]))
    );
    let merged = node("app::redeclared");
    assert_eq!(
        json!([merged["parameters"][0]["name"], merged["parameters"][0]["defaultValue"], merged["comment"]["text"]]),
        json!(["total", "3", "Declared first."])
    );
}

#[test]
fn enums() {
    let node = with_header(&Project::new(), "declarations.hpp");
    let plain = node("app::Plain");
    assert_eq!(
        (each(&plain["enumerators"], "value"), each(&plain["enumerators"], "constant")),
        (json!(["-1", null, "B + 'x'"]), json!(["-1", "0", "120"]))
    );
    assert_eq!(node("app::Wide::Top")["constant"], u64::MAX.to_string());
    assert_eq!(
        [flags(&plain), flags(&node("app::Wide")), flags(&node("app::Opaque"))],
        ["", "hasFixedUnderlyingType Scoped", "hasFixedUnderlyingType ForwardDeclaration"]
    );
    assert_eq!(json!([node("app::Box::Next")["constant"], node("app::Box::Size")["constant"]]), json!(["2", null]));
}

#[test]
fn doc_comments() {
    let p = Project::new();
    let node = with_header(&p, "declarations.hpp");
    for (name, text) in [
        ("Shape", Some("First line.\n\n  Indented.")),
        ("Shape::area", Some("Block\ncomment.")),
        ("Shape::pi", Some("Trailing.")),
        ("Shape::sides_", None),
        ("Shape::other", Some("Only the second.")),
        ("Shape::ratio", None),
        ("Plain::B", Some("Doc of B.")),
        ("Plain::C", Some("Doc of C.")),
    ] {
        assert_eq!(node(&format!("app::{name}"))["comment"]["text"], json!(text), "{name}");
    }
    p.write("a.hpp", format!("/// One.\n{}/// Two.\nstruct [[x::y(\"{{;\")]] A {{\n  int a; ///< First,\n         /// continued.\n  ////////\n  int b;\n}};\n", block("R::A", "/// Injected.\nint f();")));
    let record = p.dump("a.hpp", "A");
    assert_eq!(
        json!([record["comment"], each(&record["memberVariables"], "comment.text")]),
        json!([{"kind": "Comment", "text": "One.\nTwo."}, ["First,\ncontinued.", null]])
    );
}

#[test]
fn ids_are_distinct_and_survive_unrelated_edits() {
    let p = Project::new();
    let declarations = "struct [[codegen::Probe]] S { [[codegen::Probe]] void f() const; [[codegen::Probe]] void f(); union { [[codegen::Probe]] int u; }; };\n[[codegen::Probe]] static void S(int);\n";
    p.write("include/b.hpp", declarations);
    let ids = p.probe("n._registryId", &[]);
    let distinct: std::collections::HashSet<_> =
        ids.as_array().unwrap().iter().map(|id| id.as_u64().unwrap()).filter(|id| (1..1 << 53).contains(id)).collect();
    assert_eq!(distinct.len(), 5);
    p.write(
        "include/b.hpp",
        format!("struct New {{}};\n\n{}", declarations.replace("S { ", "S { union { int v; }; void f(int); ")),
    );
    assert_eq!(p.probe("n._registryId", &[]), ids);
}

#[test]
fn an_oversized_type_is_refused_only_where_it_is_marked() {
    let p = Project::new();
    let aliases: String = (1..40).map(|level| format!("using T{level} = Two<T{0}, T{0}>;\n", level - 1)).collect();
    let header = format!(
        "template <class, class> struct Two;\nusing T0 = int;\n{aliases}struct Wide {{ T39* p; }};\nstruct Deep {{ int{} p; }};\n",
        "*".repeat(200)
    );
    p.rule("R", NAME, "");
    let nested = format!("{}int{}", "std::vector<".repeat(40), ">".repeat(40));
    p.write(
        "include/a.hpp",
        format!("#include <vector>\n{header}using V = {nested};\nstruct [[codegen::R]] Fine {{ T5* p; V v; }};\n"),
    );
    p.generate(&[]);
    for name in ["R::Wide", "R::Deep"] {
        p.write("include/a.hpp", format!("{header}{}", anchor(name)));
        p.fail(&[], "E046");
    }
}

#[test]
fn only_a_calling_convention_counts_as_one() {
    on_each_libclang(|p| {
        p.database(&[("src/main.cpp", "clang++ --target=x86_64-linux-gnu")]);
        let attributes = ["nothrow", "noreturn", "no_caller_saved_registers", "nothrow, ms_abi", "preserve_most"];
        let function = |(index, own)| format!("[[codegen::Probe]] void f{index}() __attribute__(({own}));\n");
        p.write("include/a.hpp", String::from_iter(attributes.iter().enumerate().map(function)));
        let conventions = p.probe("n.callingConvention or ''", &[]);
        assert_eq!(conventions, json!(["", "", "", "ms_abi", "preserve_most"]));
    });
}

#[test]
fn an_aliased_array_has_its_own_templates_bound() {
    on_each_libclang(|p| {
        let earlier = "template <int A> struct Earlier { int a[A + 1]; };";
        let members = "using Row = int[B + 1]; using Again = Row; Again* rows;";
        p.write("include/a.hpp", format!("{earlier}\ntemplate <int B> struct [[codegen::Probe]] S {{ {members} }};\n"));
        assert_eq!(p.probe("n.memberVariables[1].typeSignature.canonical.spelling", &[]), json!(["int (*)[B + 1]"]));
    });
}
