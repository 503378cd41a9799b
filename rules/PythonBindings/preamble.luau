--!strict
-- Opens the namespace of the functions that the transforms write. The postamble closes it, and calls them.

local cpp = require("codegen/cpp")

local HEADERS = { "<pybind11/functional.h>", "<pybind11/pybind11.h>", "<pybind11/stl.h>" }

local UNOWNED = [[
// Holds an object whose destructor is not public, and so never deletes it.
template <class T> struct CodegenUnowned : std::shared_ptr<T> {
  CodegenUnowned() = default;
  explicit CodegenUnowned(T* object) : std::shared_ptr<T>(object, [](T*) {}) {}
  CodegenUnowned(std::shared_ptr<T> shared) : std::shared_ptr<T>(std::move(shared)) {}
};
PYBIND11_DECLARE_HOLDER_TYPE(T, CodegenUnowned<T>)]]

-- C++ hides and overloads in ways that Python's rules for overriding do not allow.
local STUB = '# mypy: disable-error-code="assignment, misc, override, valid-type"\nimport typing'

return function(input: string): string
	local data: PreambleInput = json.decode(input)
	if data.outputName == "stub" then
		return STUB
	end
	local notCopied: { string } = {}
	for _, entity in data.entities do
		for _, name in if entity.data then entity.data.notCopied else {} do
			table.insert(notCopied, `template <> struct is_copy_constructible<{name}> : std::false_type \{\};`)
		end
	end
	local namespaces = { { name = "pybind11", isInline = false }, { name = "detail", isInline = false } }
	local corrections = #notCopied > 0
		and `// These say that they can be copied, but hold what cannot.\n{cpp.inNamespaces(
			namespaces,
			table.concat(notCopied, "\n")
		)}`
	return cpp.join(
		"\n\n",
		cpp.includeLines(HEADERS),
		cpp.pushDiagnostics,
		UNOWNED,
		corrections,
		"namespace {",
		"namespace py = pybind11;"
	)
end
