//! `qualifiedSpelling` compiles at global scope and is the same type, and constants are whole or null.

use serde_json::{Value, json};

use crate::project::*;

fn assertions(record: &Value, parameters: &str, arguments: &str, instance: &str) -> String {
    let assertion = |field: &Value| {
        let (name, spelling) = (
            field["identifier"]["name"].as_str().unwrap(),
            field["typeSignature"]["qualifiedSpelling"].as_str().unwrap(),
        );
        let alias = format!("Given{}", field["_registryId"]);
        format!(
            "template <{parameters}> using {alias} = {spelling};\n\
             static_assert(std::is_same_v<{alias}<{arguments}>, decltype({instance}::{name})>, \"{name}\");\n"
        )
    };
    record["memberVariables"].as_array().unwrap().iter().map(assertion).collect()
}

#[test]
fn every_field_has_the_type_that_is_spelt() {
    on_each_libclang(|p| {
        p.copy_from_repository("tests/headers/spellings.hpp", "include/a.hpp");
        let all: Vec<Value> = serde_json::from_str(&p.generate(&["dump", "include/a.hpp"]).stdout).unwrap();
        let named = |name: &str| all.iter().filter(|node| node["qualifiedName"] == name).collect::<Vec<_>>();
        let (parameters, arguments) = ("class T, int N, class... Rest", "app::Owner, 2, char, long");
        let checks = [
            assertions(named("app::Plain")[0], "class", "int", "app::Plain"),
            assertions(named("app::Box")[0], parameters, arguments, &format!("app::Box<{arguments}>")),
            assertions(named("app::Box::Node")[0], parameters, arguments, &format!("app::Box<{arguments}>::Node")),
            assertions(named("app::Box")[1], "class T", "int", "app::Box<int*, 1>"),
        ];
        p.write("check.cpp", format!("#include \"include/a.hpp\"\n{}", checks.concat()));
        for compiler in ["g++", "clang++-19"] {
            p.run(compiler, &["-std=c++17", "-fsyntax-only", "check.cpp"]).exits(0);
        }
        p.write("include/a.hpp", p.read("include/a.hpp") + &anchor("Probe::app::Plain"));
        p.probe_rule("1");
        p.generate(&["verify"]);
    });
}

#[test]
fn c_keeps_its_void_and_names_unnamed_types() {
    on_each_libclang(|p| {
        let fields =
            "int (*none)(void); int (*any)(); char* restrict text; struct { int x; } point; _Atomic(int) count;";
        p.write("include/a.h", format!("struct A {{ {fields} }};\n{}", anchor("Probe::A")));
        p.write("src/main.c", "#include <a.h>\n");
        p.database(&[("src/main.c", "gcc -std=c11")]);
        assert_eq!(
            each(&p.dump("include/a.h", "A")["memberVariables"], "typeSignature.qualifiedSpelling"),
            json!([
                "int (*)(void)",
                "int (*)()",
                "char *__restrict",
                "__typeof__(((struct A *)0)->point)",
                "_Atomic(int)"
            ])
        );
        p.probe_rule("1");
        p.generate(&["verify"]);
    });
}

#[test]
fn a_string_that_libclang_would_cut_or_garble_is_null() {
    on_each_libclang(|p| {
        let values = [r#""a\x00z""#, "CUT", r#""a" "\000""#, r#""\xff""#, r#""a\\0" "é""#, "WHOLE"];
        let fields: String =
            values.iter().enumerate().map(|(index, value)| format!("const char* f{index} = {value};\n")).collect();
        p.write("include/a.hpp", format!("#define CUT \"a\\0b\"\n#define WHOLE \"x\\ty\"\nstruct A {{\n{fields}}};\n"));
        let constants = each(&p.dump("include/a.hpp", "A")["memberVariables"], "constant");
        assert_eq!(constants, json!([null, null, null, null, "a\\0é", "x\ty"]));
    });
}

#[test]
fn a_class_that_is_local_to_a_function_has_no_name() {
    on_each_libclang(|p| {
        p.write(
            "include/a.hpp",
            format!(
                "struct A {{ static auto make() {{ struct Local {{}}; return Local(); }} }};\n{}",
                anchor("Probe::A")
            ),
        );
        assert_eq!(p.dump("include/a.hpp", "A::make")["returnSignature"]["qualifiedSpelling"], "(unnamed)");
        p.probe_rule("1");
        p.generate(&["verify"]);
    });
}

#[test]
fn a_specialization_names_its_template_template_parameter() {
    on_each_libclang(|p| {
        let primary = "template <template <class> class, class, class> struct Pick {};\n";
        let partial = "template <template <class> class Op, class T> struct Pick<Op, T, Op<T>> {};\n";
        p.write("include/a.hpp", format!("{primary}{partial}"));
        let all: Value = serde_json::from_str(&p.generate(&["dump", "include/a.hpp"]).stdout).unwrap();
        assert_eq!(each(&all[1]["templateArgs"], "value"), json!(["Op", null, null]));
        assert_eq!(each(&all[1]["templateArgs"], "spelling"), json!([null, "T", "Op<T>"]));
    });
}

#[test]
fn a_specialization_names_its_own_values_where_an_earlier_template_wrote_the_like() {
    on_each_libclang(|p| {
        let list = "template <class T, T...> struct List;\ntemplate <int... N> using Ints = List<int, N...>;\n";
        let partials = "template <class> struct Of;\ntemplate <int... Sizes> struct Of<Ints<Sizes...>> {};\n";
        p.write("include/a.hpp", format!("{list}{partials}"));
        let all: Value = serde_json::from_str(&p.generate(&["dump", "include/a.hpp"]).stdout).unwrap();
        assert_eq!(all[3]["templateArgs"][0]["identifier"]["templateArgs"][1]["value"], "Sizes...");
        let shapes = [
            "L<L<L<V<@>>>>",
            "L<int[@]>",
            "int[@]",
            "L<const L<V<@>>*>",
            "L<V<@>(V<@>, int)>",
            "L<V<@ + 1>, V<@>>",
            "void (*)(V<@>)",
        ];
        let mut text =
            "template <class...> struct L {};\ntemplate <int> struct V {};\ntemplate <class> struct Of;\n".to_owned();
        for (number, shape) in shapes.into_iter().enumerate() {
            text += &format!("template <int Foreign> using Earlier{number} = {};\n", shape.replace('@', "Foreign"));
            text += &format!("template <int Own> struct Of<{}> {{}};\n", shape.replace('@', "Own"));
        }
        p.write("include/a.hpp", text);
        let all: Vec<Value> = serde_json::from_str(&p.generate(&["dump", "include/a.hpp"]).stdout).unwrap();
        let partials = all.iter().filter(|node| node["qualifiedName"] == "Of").skip(1).map(Value::to_string);
        let is_own = |node: &String| node.contains("Own") && !node.contains("Foreign") && !node.contains("-parameter-");
        assert_eq!(Vec::from_iter(partials.map(|node| is_own(&node))), [true; 7]);
        let erased = "template <class T> using Void = void;\ntemplate <class, class> struct Of;\n";
        p.write("include/a.hpp", format!("{erased}template <class T> struct Of<T, Void<T*>> {{}};\n"));
        let all: Value = serde_json::from_str(&p.generate(&["dump", "include/a.hpp"]).stdout).unwrap();
        assert_eq!(all[2]["templateArgs"][1]["qualifiedSpelling"], "void");
    });
}

#[test]
fn a_canonical_type_names_its_own_templates_parameters() {
    on_each_libclang(|p| {
        let earlier = "using Word = int;\ntemplate <int M> struct Earlier { int cells[M]; };\n";
        let own = "template <int N, class T> struct Own { Word cells[N]; Word T::*member; };\n";
        p.write("include/a.hpp", format!("{earlier}{own}"));
        let all: Value = serde_json::from_str(&p.generate(&["dump", "include/a.hpp"]).stdout).unwrap();
        let canonical = |field: usize| &all[2]["memberVariables"][field]["typeSignature"]["canonical"];
        assert_eq!([&canonical(0)["spelling"], &canonical(1)["qualifiedSpelling"]], ["int[N]", "int T::*"]);
        assert_eq!(canonical(1)["declarators"][0]["scopeName"], "T");
    });
}

#[test]
fn a_macros_specialization_has_its_own_id_and_a_macros_instantiation_its_templates() {
    on_each_libclang(|p| {
        let macros = "#define OWN(T, parts) template <> struct Box<T> { parts };\n#define MADE extern template struct\n\
            #define TEMPLATE(name) template <class T> struct name { T t; };\nTEMPLATE(Box)\n";
        let fields = "Box<char>* full; Box<short>* empty; Box<int>* made; Box<long> implicit; Box<float>* named;";
        p.write(
            "include/a.hpp",
            format!("{macros}struct User {{ {fields} }};\nOWN(char, int i;)\nOWN(short, )\nMADE Box<int>;\n"),
        );
        let all: Vec<Value> = serde_json::from_str(&p.generate(&["dump", "include/a.hpp"]).stdout).unwrap();
        assert_eq!(Vec::from_iter(all.iter().map(|node| &node["qualifiedName"])), ["Box", "User", "Box", "Box"]);
        let named = all[1]["memberVariables"].as_array().unwrap().iter().map(|field| &field["typeSignature"]["typeId"]);
        assert_eq!(Vec::from_iter(named), [2, 3, 0, 0, 0].map(|index| &all[index]["_registryId"]));
    });
}
