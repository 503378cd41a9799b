--!strict
-- Mocks free functions where they are linked: each gets a definition that calls a method of one mock class.

local cpp = require("@codegen/cpp")
local methods = require("./methods")
local naming = require("@codegen/naming")
local refusal = require("@codegen/refusal")
local types = require("./types")

type Subject = FunctionNode & TransformInput

-- What a transform hands to the postamble: a line of the class, and the name of a macro that would hide it.
type Member = { class: string, line: string, macro: string? }

local functions = {}

local function classNameOf(subject: Subject): string
	local given, stem = subject.params.mockClass, string.match(subject._outputPath, "([^/]*)%.mock%.g%.hpp$") or ""
	local name = if given then tostring(given) else `Mock{naming.pascalCase((string.gsub(stem, "_", " ")))}Functions`
	if not string.find(name, "^[%a_][%w_]*$") or find_symbols(name) ~= "[]" then
		refusal.raise(
			`the mock of {subject.qualifiedName} cannot be called {name}; give the param mockClass another name`
		)
	end
	return name
end

-- C has words that C++ lacks. In C++, a method of the mock could hide a type.
local function spell(signature: TypeSignature, isC: boolean): string
	local text = string.gsub(signature.qualifiedSpelling, " ?%f[%w_]_?_?restrict_?_?%f[^%w_]", "")
	text = string.gsub(string.gsub(text, "%f[%w_]_Bool%f[^%w_]", "bool"), " __attribute__%b()", "")
	return methods.declarable(if isC then text else naming.fromGlobalScope(text))
end

-- Of functions with one name in several namespaces, the later ones get their namespaces in the name of their method.
local function methodNameOf(subject: Subject): string
	local name = subject.identifier.name
	for _, symbol in json.decode(find_namesakes(name)) :: { string } do
		local peer: Peer? = json.decode(get_entity(symbol))
		if
			peer
			and peer.outputPath == subject._outputPath
			and json.decode(symbol_summary(symbol)).kind == "Function"
		then
			name = if peer.qualifiedName == subject.qualifiedName
				then name
				else `{table.concat(subject._namespaces, "_")}_{name}`
			break
		end
	end
	return if subject.isVariadic or #subject.parameters > methods.mostArguments then `{name}Mocked` else name
end

local function definitionOf(
	subject: Subject,
	class: string,
	method: string,
	parameters: { string },
	result: string
): string
	local declared, passed = methods.forwarded(parameters)
	local arguments = table.concat(passed, ", ")
	local call =
		`mock->{method}({if #passed > methods.mostArguments then `std::forward_as_tuple({arguments})` else arguments})`
	local found, name = `if (auto* mock = {class}::newestFor("{subject.identifier.name}"))`, subject.qualifiedName
	local body = if subject.isNoreturn
		then {
			`{found} {call};`,
			`std::fputs("{name} must not return; let its mock throw or jump\\n", stderr);`,
			"std::abort();",
		}
		else { `{found} return {call};`, `return ::testing::DefaultValue<{result}>::Get();` }
	-- A C header may say `noexcept` to C++ alone, as those of glibc do.
	local noexcept = if subject._language.name == "c"
		then `noexcept(noexcept({name}({arguments})))`
		else (subject.isNoexcept or (subject.noexceptCondition or "false") ~= "false") and "noexcept"
	local list = cpp.join(", ", table.concat(declared, ", "), subject.isVariadic and "...")
	return cpp.block(
		cpp.join(" ", "auto", methods.conventionOf(subject), `{name}({list})`, noexcept, `-> {result}`),
		body
	)
end

local function flawOf(subject: Subject, includes: { string }): string?
	if subject.templateDecl or subject.isSpecialization then
		return "it is a template"
	elseif subject.isInline or subject.isStatic or subject.isConstexpr or subject.isConsteval or subject.isDeleted then
		return "its header defines it"
	end
	return if subject.qualifiedName == "main" then "the test has its own" else types.flawOf(subject, includes)
end

function functions.mock(subject: Subject): TransformResult
	local isC, class, includes =
		subject._language.name == "c", classNameOf(subject), { subject.file, "<algorithm>", "<vector>" }
	if subject.access ~= "none" then
		refusal.raise(`{subject.qualifiedName} is mocked with its class or not at all; mark that`)
	elseif subject.moduleName ~= "" then
		refusal.raise(
			`{subject.qualifiedName} belongs to the module {subject.moduleName}, so no other file can define it`
		)
	end
	local flaw = flawOf(subject, includes)
	if flaw then
		local member: Member = { class = class, line = `// {subject.qualifiedName} is not mocked: {flaw}.` }
		return { source = "", includes = includes, data = member }
	end
	local parameters: { string }, result, method =
		{}, spell(subject.returnSignature :: TypeSignature, isC), methodNameOf(subject)
	for index, parameter in subject.parameters do
		parameters[index] = spell(parameter.typeSignature, isC)
	end
	local name = subject.identifier.name
	local member: Member = {
		class = class,
		line = methods.mockMethod(result, method, parameters, ""),
		macro = if has_define(name) then name else nil,
	}
	local definition = definitionOf(subject, class, method, parameters, result)
	return {
		source = "",
		includes = includes,
		outputs = { definitions = { source = definition, includes = { subject._outputPath, "<cstdio>" } } },
		data = member,
	}
end

local LIFETIME = [[
@() { livingMocks().push_back(this); }
virtual ~@() { livingMocks().erase(std::find(livingMocks().begin(), livingMocks().end(), this)); }

// The mock that gets a call. With none, the test fails.
static @* newestFor(const char* function) {
  if (!livingMocks().empty()) return livingMocks().back();
  ADD_FAILURE() << function << " was called, but no @ is alive";
  return nullptr;
}]]

local LIVING = [[
static std::vector<@*>& livingMocks() {
  static auto* const all = new std::vector<@*>();
  return *all;
}]]

-- The classes for the functions among the entities. A macro with a function's name stays undefined, for EXPECT_CALL.
function functions.classes(entities: { PreambleEntity }): string
	local names: { string }, lines: { [string]: { string } }, undefined: { string } = {}, {}, {}
	for _, entity in entities do
		local member: Member? = entity.data
		if member and not lines[member.class] then
			lines[member.class] = {}
			table.insert(names, member.class)
		end
		if member then
			table.insert(lines[member.class], member.line)
		end
		if member and member.macro then
			table.insert(undefined, `#undef {member.macro}`)
		end
	end
	local texts = { table.concat(undefined, "\n") }
	for _, name in names do
		local open = cpp.indent(`{string.gsub(LIFETIME, "@", name)}\n\n{table.concat(lines[name], "\n")}`)
		table.insert(
			texts,
			`class {name} \{\n public:\n{open}\n\n private:\n{cpp.indent((string.gsub(LIVING, "@", name)))}\n\};`
		)
	end
	return cpp.join("\n\n", table.unpack(texts))
end

return functions
