//! Instantiations of class templates.

use serde_json::json;

use crate::project::*;

const TEMPLATES: &str = "#pragma once
#include <string>
namespace app {
template <class T> struct Repo { virtual ~Repo() = default; virtual T get(int) const noexcept = 0; };
struct Plain { virtual void plain(); };
template <class T, int N = 2> class Vec final : public Repo<T*>, Plain {
  T hidden(T);
 public:
  using Item = T;
  struct Iterator : Repo<T> { T* at; };
  static constexpr int count = N * 2;
  explicit Vec(const T& fill = T());
  T* get(int) const noexcept override;
  void plain() override;
  void set(int, T);
  void set(T) volatile;
  template <class U> U as(T);
  operator T() const;
  explicit operator bool() const;
  Vec operator+(const Vec&) const;
  char tag;
  T items[N];
  unsigned bits : N;
  Iterator* first;
};
template <class T> struct Vec<T, 0> { T none; };
template <class... Bases> struct All : Bases... { void take(int, Bases... each); };
struct One {};
template <class T> struct List { using Size = long; struct At {}; Size size() const; T cross(At); };
template <> inline int List<int>::cross(At) { return 0; }
struct Opaque;
}
";

#[test]
fn an_instantiation_has_its_arguments_in_every_member() {
    on_each_libclang(|p| {
        p.write("include/a.hpp", TEMPLATES);
        let node = p.dump("include/a.hpp", "app::Vec<double, 3>");
        assert_eq!([&node["qualifiedName"], &node["identifier"]["name"]], ["app::Vec<double, 3>", "Vec"]);
        assert_eq!(
            (&node["size"], &node["templateDecl"], &node["isPolymorphic"]),
            (&json!(64), &json!(null), &json!(true))
        );
        assert_eq!(
            each(&node["baseClasses"], "typeSignature.qualifiedSpelling"),
            json!(["app::Repo<double *>", "app::Plain"])
        );
        let fields = &node["memberVariables"];
        let types = json!(["char", "double[3]", "unsigned int", "app::Vec<double, 3>::Iterator *"]);
        assert_eq!(each(fields, "typeSignature.qualifiedSpelling"), types);
        assert_eq!((each(fields, "offsetBits"), &fields[2]["bitWidth"]), (json!([128, 192, 384, 448]), &json!(3)));
        assert_eq!(
            [&fields[0]["qualifiedName"], &node["staticMemberVariables"][0]["constant"]],
            ["app::Vec<double, 3>::tag", "6"]
        );
        let methods = &node["memberFunctions"];
        assert_eq!(
            each(methods, "returnSignature.spelling"),
            json!(["double", "double *", "void", "void", "void", "U"])
        );
        assert_eq!(each(&methods[3]["parameters"], "typeSignature.spelling"), json!(["int", "double"]));
        assert_eq!(methods[5]["parameters"][0]["typeSignature"]["spelling"], "double");
        assert_eq!(
            each(&node["operators"], "identifier.name"),
            json!(["operator double", "operator bool", "operator+"])
        );
        assert_eq!(node["operators"][2]["returnSignature"]["instanceId"], node["_registryId"]);
        let fill = &node["constructors"][0]["parameters"][0];
        assert_eq!(
            [&fill["typeSignature"]["spelling"], &fill["qualifiedDefaultValue"]],
            ["const double &", "static_cast<double>(0)"]
        );
        assert_eq!(node["nestedTypes"][0]["targetType"]["spelling"], "double");

        let base = p.dump("include/a.hpp", "app::Repo<double*>");
        assert_eq!(methods[1]["overrides"], json!([base["memberFunctions"][0]["_registryId"]]));
        assert_eq!(methods[2]["overrides"], json!([p.dump("include/a.hpp", "app::Plain::plain")["_registryId"]]));
        // The same on each libclang.
        assert_eq!(base["_registryId"], 7197247180547886_u64);
    });
}

#[test]
fn packs_partial_specializations_and_member_classes_are_instantiated() {
    on_each_libclang(|p| {
        p.write("include/a.hpp", TEMPLATES);
        let all = p.dump("include/a.hpp", "app::All<app::One, app::Plain>");
        assert_eq!(each(&all["baseClasses"], "identifier.name"), json!(["One", "Plain"]));
        assert_eq!(each(&all["memberFunctions"][0]["parameters"], "name"), json!(["", "each0", "each1"]));
        let partial = p.dump("include/a.hpp", "app::Vec<char, 0>");
        assert_eq!(each(&partial["memberVariables"], "typeSignature.spelling"), json!(["char"]));
        let inner = p.dump("include/a.hpp", "app::Vec<long>::Iterator");
        assert_eq!(inner["baseClasses"][0]["typeSignature"]["spelling"], "app::Repo<long>");
        assert_eq!(inner["memberVariables"][0]["typeSignature"]["spelling"], "long *");
        let list = p.dump("include/a.hpp", "app::List<int>");
        assert_eq!(each(&list["memberFunctions"], "returnSignature.qualifiedSpelling"), json!(["long", "int"]));
        assert_eq!(
            list["memberFunctions"][1]["parameters"][0]["typeSignature"]["qualifiedSpelling"],
            "app::List<int>::At"
        );
        p.fail(&["dump", "include/a.hpp", "app::Vec<app::Opaque>"], "neither declares nor includes");
    });
}

#[test]
fn rules_reach_instantiations_by_signature_anchor_and_selection() {
    let p = Project::new();
    p.write("include/templates.hpp", TEMPLATES);
    let header = "#include \"templates.hpp\"\nstruct [[codegen::Probe]] A { app::Vec<std::string>* names; std::string plain; };\n";
    p.write("include/a.hpp", header);
    let chain = "json.decode(get_node(json.decode(get_node(n.memberVariables[1].typeSignature.instanceId)).baseClasses[1].typeSignature.instanceId))";
    let expression = format!(
        "{{ {chain}.memberFunctions[1].returnSignature.identifier.name, n.memberVariables[2].typeSignature.instanceId }}"
    );
    assert_eq!(p.probe(&expression, &[]), json!([["basic_string"]]));
    p.write("include/other.hpp", "");
    p.generate(&["-v"]).never_says("parsed");

    p.write("include/a.hpp", format!("#include \"templates.hpp\"\n{}", anchor("Probe::app::Vec<float, 3>")));
    p.write(".codegen/config.yaml", "select: [{rule: Probe, names: ['app::Vec<char*>']}]");
    assert_eq!(
        p.probe("{ n.qualifiedName, n.size }", &[]),
        json!([["app::Vec<float, 3>", 48], ["app::Vec<char *>", 56]])
    );
    p.generate(&["verify"]).says("about 2 marked declarations");
}

#[test]
fn following_instantiations_for_ever_ends_in_an_error() {
    let p = Project::new();
    p.write(
        "include/a.hpp",
        "template <int N> struct Next { Next<N + 1>* next; };\nstruct [[codegen::R]] A { Next<0>* next; };\n",
    );
    p.rule("R", "while true do n = json.decode(get_node(n.memberVariables[1].typeSignature.instanceId)) end", "");
    p.fail(&[], "follows instantiations more than 32 deep");
}
