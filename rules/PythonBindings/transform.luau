--!strict
-- Writes the functions that bind one entity, and its stub. Its data tells the postamble how to call them.

local bound = require("./bound")
local callables = require("./callables")
local classes = require("codegen/classes")
local cpp = require("codegen/cpp")
local draft = require("./draft")
local fields = require("./fields")
local python = require("./python")
local records = require("./records")
local refusal = require("codegen/refusal")
local types = require("./types")

local function claim(module: any, name: string, node: Node)
	table.insert(module.names, { name = name, owner = node.qualifiedName })
end

local function addType(module: any, binding: any)
	claim(module, binding.name, binding.node)
	for _, enumerator in if binding.node.isScoped then {} else binding.node.enumerators or {} do
		claim(module, python.name(enumerator.name), enumerator)
	end
	table.insert(module.stubs, records.addType(binding, module))
end

-- The first of the overloads binds them all, since a stub must have them together.
local function addFunctions(module: any, node: FunctionNode)
	local name, own, isFirst = python.name(node.identifier.name), draft.new(), true
	for _, id in json.decode(find_symbols(node.qualifiedName)) do
		local overload = bound.peerOf(id) and classes.get(tonumber(id))
		if not overload or not overload.parameters or overload.isDeleted then
			continue
		elseif isFirst and overload._registryId ~= node._registryId then
			return
		end
		isFirst = false
		local flaw = callables.flawOf(overload)
		if flaw then
			draft.omit(module, overload, flaw)
		else
			local made = callables.bind(overload, name, callables.address(overload, nil, false), false)
			table.insert(own.code, `scope.def("{name}", {made.arguments});`)
			draft.addOverload(module, name, made.stub)
		end
	end
	if #own.code > 0 then
		claim(module, name, node)
		table.insert(module.code, cpp.block(`void define_{name}(py::module_& scope)`, own.code))
		table.insert(module.calls, `define_{name}(scope);`)
	end
end

local function addAttribute(module: any, node: Node, value: string, stub: string)
	local name = python.name(node.identifier.name)
	claim(module, name, node)
	table.insert(module.calls, `scope.attr("{name}") = {value};`)
	table.insert(module.stubs, name .. stub)
end

local function addConstant(module: any, node: any)
	local isMacro = node.kind == "Macro"
	if isMacro and not node.constant then
		return
	end
	local variable = table.clone(node)
	variable.typeSignature = table.clone(types.resolved(node.typeSignature))
	variable.typeSignature.isConst = variable.typeSignature.isConst or isMacro
	local annotation = fields.annotation(variable)
	local isCopied = annotation == "str" or types.annotation(variable.typeSignature, "item") ~= nil
	if not annotation or not isCopied or types.refersToAnObject(variable.typeSignature) then
		draft.omit(module, node, `it is of type '{node.typeSignature.spelling}'`)
	elseif not isMacro and not fields.isConstant(node) then
		draft.omit(module, node, "Python would not see it change")
	else
		addAttribute(
			module,
			node,
			`py::cast({if isMacro then node.identifier.name else cpp.globalName(node)})`,
			`: {annotation}`
		)
	end
end

local function addAlias(module: any, alias: AliasNode)
	local target = types.resolved(alias.targetType)
	local binding = #target.declarators == 0
		and not alias.templateDecl
		and #cpp.classesOf(alias) == 0
		and bound.of(target)
	local peer = binding and bound.peerOf(binding.node._registryId)
	if binding and peer and peer.registryId == alias._registryId then
		addType(module, binding)
	elseif binding and binding.path ~= python.name(alias.aliasName) then
		local value = string.gsub(binding.path, "[^.]+", 'attr("%0")')
		addAttribute(module, alias, `scope.{value}`, ` = {binding.path}`)
	end
end

return refusal.lenient(function(node: any): TransformResult
	refusal.requireCpp(node, 11, "PythonBindings")
	bound.outputPath = node._outputPath
	local module: any = draft.new()
	module.types, module.calls, module.names, module.notCopied = {}, {}, {}, {}
	if node.memberVariables or node.enumerators then
		local binding = bound.byId(node._registryId)
		if not binding then
			draft.omit(module, node, bound.flawOf(classes.get(node._registryId)) or "it cannot be bound")
		elseif not binding.outer then
			addType(module, binding)
		end
	elseif node.targetType then
		addAlias(module, node)
	elseif
		node.kind ~= "Macro" and (#cpp.classesOf(node) > 0 or (node.kind ~= "Function" and node.kind ~= "Variable"))
	then
		refusal.raise(`{node.qualifiedName} is bound with its class or not at all; mark that`)
	elseif node.kind == "Function" then
		addFunctions(module, node)
	else
		addConstant(module, node)
	end
	local isBound = #module.types + #module.calls > 0
	return {
		-- A file is made only if some source has text.
		source = if isBound and #module.code == 0
			then `// {node.qualifiedName} is bound below.`
			else table.concat(module.code, "\n\n"),
		includes = { node.file, table.unpack(module.includes) },
		outputs = { stub = table.concat(draft.stubLines(module), "\n") },
		data = {
			types = module.types,
			calls = module.calls,
			names = module.names,
			notCopied = module.notCopied,
			omitted = module.omitted,
		},
	}
end)
