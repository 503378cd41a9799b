--!strict
-- Binds free functions, and the instantiations that the option `instantiate` asks of any function.

local callables = require("./callables")
local classes = require("@codegen/classes")
local context = require("./context")
local cpp = require("@codegen/cpp")
local names = require("./names")
local options = require("./options")
local probes = require("./probes")
local scope = require("./scope")
local selection = require("./selection")
local signatures = require("./signatures")
local types = require("./types")

-- `suffix` follows the name in Python, and `arguments` follows it in C++.
export type Instance = { node: FunctionNode, suffix: string, arguments: string }

local functions = {}

local function instantiate(template: FunctionNode, declaration: TemplateDecl, written: string): Instance
	local given: { [string]: string }, parsed: { [string]: TypeSignature }, spelt: { string } = {}, {}, {}
	for index, text in signatures.split(written) do
		local parameter, signature = declaration.parameters[index], signatures.parse(text, template._namespaces)
		spelt[index] = if signature then signature.qualifiedSpelling else text
		if parameter then
			given[parameter.name] = text
		end
		if parameter and signature then
			parsed[parameter.name] = signature
		end
	end
	local node = table.clone(template)
	node.templateDecl, node.parameters = nil, {}
	node.returnSignature = signatures.substitute(template.returnSignature :: TypeSignature, given, parsed)
	for index, parameter in template.parameters do
		local copy = table.clone(parameter)
		copy.typeSignature = signatures.substitute(parameter.typeSignature, given, parsed)
		node.parameters[index] = copy
	end
	return { node = node, suffix = `_{names.ofArguments(written)}`, arguments = `<{table.concat(spelt, ", ")}>` }
end

-- The function itself, unless it is a template with the option.
function functions.instancesOf(callable: FunctionNode): { Instance }
	local instances: { Instance }, declaration = {}, callable.templateDecl
	for index, written in options.texts(callable, "instantiate", "arguments") do
		if declaration then
			instances[index] = instantiate(callable, declaration, written)
		end
	end
	return if #instances > 0 then instances else { { node = callable, suffix = "", arguments = "" } }
end

-- The instantiations of an operator are overloads of it.
function functions.nameOf(name: string, instance: Instance): string
	local isPlain = instance.suffix == "" or string.find(name, "^__.*__$")
	return if isPlain then name else string.gsub(name, "_$", "") .. instance.suffix
end

-- `target` is the qualified name. The type is spelt out for an overloaded one, which the arguments alone may not decide.
function functions.callOf(
	instance: Instance,
	target: string,
	isOverloaded: boolean
): (passed: { string }, isWhole: boolean?) -> string
	local callable = instance.node
	return function(passed: { string }, isWhole: boolean?): string
		-- The parentheses keep a macro of that name out, and lookup by argument too.
		local callee = `({target}{instance.arguments})`
		if isOverloaded and isWhole and instance.arguments == "" then
			local result = types.spelt(callable.returnSignature :: TypeSignature)
			callee = `static_cast<{result} (*)({callables.parameterTypes(callable)})>(&{target})`
		end
		return `{callee}({table.concat(passed, ", ")})`
	end
end

local function isWanted(overload: FunctionNode, peer: Peer): boolean
	local other = selection.peerOf(overload._registryId)
	local isHere = other ~= nil and other.outputPath == peer.outputPath and not other.isLinked
	return isHere and not overload.isDeleted and not overload.isSpecialization and not options.has(overload, "skip")
end

-- Gives the code and the stub. The first of the overloads binds them all, since a stub must have them together.
function functions.bind(node: FunctionNode, peer: Peer): (string, string)
	local all: { FunctionNode }, wanted: { FunctionNode } = {}, {}
	for _, symbol in json.decode(find_symbols(node.qualifiedName)) :: { string } do
		local overload: FunctionNode? = classes.get(tonumber(symbol))
		if overload and overload.kind == "Function" then
			table.insert(all, overload)
			if isWanted(overload, peer) and names.of(overload) == names.of(node) then
				table.insert(wanted, overload)
			end
		end
	end
	if #wanted == 0 or wanted[1]._registryId ~= node._registryId then
		return "", ""
	end
	local own, name = scope.new(), names.inModule(node, peer)
	for _, overload in wanted do
		context.include(overload.file)
		options.warnOfUnknownNames(overload, all)
		for _, instance in functions.instancesOf(overload) do
			local call = functions.callOf(instance, cpp.globalName(overload), #all > 1)
			local made = callables.bind({ node = instance.node, call = call })
			for _, each in if instance.arguments == "" then {} else made do
				each.probe = probes.of(instance.node, nil, call)
			end
			scope.add(own, functions.nameOf(name, instance), "Function", made)
		end
	end
	scope.finish(own)
	if #own.code == 0 then
		return "", ""
	end
	local _, submodule = names.claim(node, peer)
	local define = context.generatedName("define", cpp.join(".", submodule, name))
	table.insert(context.data.calls, `{define}({context.scopeAt(submodule)});`)
	return cpp.block(`void {define}(py_::Handle scope_)`, own.code), table.concat(own.stubs, "\n")
end

return functions
