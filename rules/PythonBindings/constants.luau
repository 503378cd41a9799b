--!strict
-- Binds what is a plain attribute of a module: a constant, a macro, a global object, or another name for a type.

local bound = require("./bound")
local context = require("./context")
local cpp = require("@codegen/cpp")
local enums = require("./enums")
local names = require("./names")
local options = require("./options")
local python = require("./python")
local remedies = require("./remedies")
local report = require("./report")
local results = require("./results")
local types = require("./types")

local constants = {}

-- Gives the stub. `value` is a C++ expression for a Python object.
local function add(node: Node, peer: Peer, value: string, stub: string): string
	local name, submodule = names.claim(node, peer)
	context.data.bound += 1
	table.insert(context.data.calls, `py_::put({context.scopeAt(submodule)}, "{name}", {value});`)
	return name .. stub
end

function constants.ofEnumerator(enumerator: EnumeratorNode, peer: Peer): string
	local namespace = cpp.scopeName(cpp.namespacesOf(enumerator))
	return add(
		enumerator,
		peer,
		enums.valueOf(enumerator, if namespace == "" then "" else `::{namespace}`),
		`: {python.builtin("int")}`
	)
end

local function textOf(of: types.Type, value: string): results.Result?
	local isText = of.isArray and of.pointers == 1 and of.name == "char"
	return if isText then { code = `py_::text({value})`, annotation = python.builtin("str") } else nil
end

function constants.ofMacro(macro: MacroNode, peer: Peer): string
	local name, written = macro.identifier.name, macro.typeSignature
	local of = written and macro.constant and types.of(written)
	local result = of and (textOf(of, name) or (not types.isObject(of) and results.of(of, name, {})))
	-- C libraries define an enumerator as itself, so that `#ifdef` can see it.
	if macro.value == name or macro.value == "" then
		return ""
	elseif not result then
		report.passOver(macro, "it is a macro that is no number and no text")
		return ""
	end
	return add(macro, peer, result.code, `: {result.annotation}`)
end

function constants.ofVariable(variable: VariableNode, peer: Peer): string
	local of, place = types.of(variable.typeSignature), cpp.globalName(variable)
	local isObject = types.kindOf(of) == "Class" and of.pointers == 0
	if isObject then
		of.reference = "&"
	end
	local origin: results.Origin = { isBytes = options.has(variable, "bytes") }
	local result = not variable.templateDecl
		and (textOf(of, place) or (not of.isArray and results.of(of, place, origin)))
	if is_linkable(variable._registryId) == false then
		report.omit(variable, { cause = "its library does not export it" })
	elseif not result then
		report.omit(variable, { cause = `it is {remedies.describe(variable.typeSignature)}` })
	elseif (not isObject and not types.isReadOnly(of)) or variable.isThreadLocal then
		report.omit(variable, { cause = "Python would not see it change" })
	else
		return add(variable, peer, result.code, `: {result.annotation}`)
	end
	return ""
end

-- An alias of a pointer to an opaque type is a name of that too, as Python has only the handle.
function constants.ofAlias(alias: AliasNode, peer: Peer, target: bound.Binding): string
	local submodule = string.match(target.path, "^(.*)%.") or ""
	if
		target.kind == "View"
		or (
			target.name == names.of(alias)
			and not target.isNested
			and (submodule == "" or alias.qualifiedName == target.node.qualifiedName)
		)
	then
		return ""
	end
	local module = if target.module then `py_::Module::import("{target.module}")` else "module_"
	return add(alias, peer, `py_::scopeAt({module}, "{target.path}")`, ` = {target.annotation}`)
end

return constants
