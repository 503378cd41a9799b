--!strict
-- Binds the methods and operators of a class.

local bound = require("./bound")
local callables = require("./callables")
local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local draft = require("./draft")
local operators = require("@codegen/operators")
local python = require("./python")
local types = require("./types")

local methods = {}

local CONVERSIONS: { [string]: string } = { bool = "__bool__", int = "__int__", float = "__float__" }
local UNSEEN = { ["="] = true, new = true, delete = true, ["new[]"] = true, ["delete[]"] = true }

-- Nil for an operator that Python lacks.
function methods.pythonName(method: FunctionNode): string?
	local symbol, result = method.operatorSymbol, method.returnSignature
	if not symbol then
		return python.name(method.identifier.name)
	elseif result and symbol == result.spelling then
		return CONVERSIONS[types.annotation(result, "result") or ""]
	end
	local word = operators.word(symbol, #method.parameters + 1)
	return word and `__{word}__`
end

local function isInPlace(symbol: string?): boolean
	return operators.isArithmetic(string.match(symbol or "", "^(.+)=$") or "")
end

-- `call` names the operands `self` and `other`. In Python the result of `+=` takes the place of the object.
local function addOperator(own: any, operator: FunctionNode, name: string, binding: any, class: string, call: string)
	local other, isAssignment = callables.parameterTypes(operator)[1], isInPlace(operator.operatorSymbol)
	local parameters = cpp.join(", ", `{class}& self`, other and `{other} other`)
	local target = if isAssignment
		then `[]({parameters}) -> {class}& \{ {call}; return self; \}`
		else `[]({parameters}) -> {(operator.returnSignature :: TypeSignature).qualifiedSpelling} \{ return {call}; \}`
	local made = callables.bind(
		operator,
		name,
		`{target}, py::is_operator(){if isAssignment then ", py::return_value_policy::reference" else ""}`,
		true,
		if isAssignment then binding.path else nil
	)
	table.insert(own.code, `binding.def("{name}", {made.arguments});`)
	draft.addOverload(own, name, made.stub)
end

-- `isPlain` says that the name has no other overload, and is not inherited.
function methods.add(own: any, method: FunctionNode, binding: any, class: string, isPlain: boolean)
	local symbol = method.operatorSymbol
	if symbol and UNSEEN[symbol] then
		return
	end
	local name = methods.pythonName(method)
	local flaw = if name then callables.flawOf(method) else "Python has no such operator"
	if flaw or not name or (isInPlace(symbol) and not bound.canBeHandedOver(binding.node)) then
		draft.omit(own, method, flaw or "its class cannot be handed to Python")
		return
	elseif isInPlace(symbol) then
		addOperator(own, method, name, binding, class, `self {symbol} other`)
		return
	end
	local result = method.returnSignature :: TypeSignature
	local target = if symbol == result.spelling
		then `[]({class}& self) \{ return static_cast<{result.qualifiedSpelling}>(self); \}`
		else callables.address(method, class, isPlain)
	local isBinary = symbol ~= nil and #method.parameters == 1 and symbol ~= "()" and symbol ~= "[]"
	local made =
		callables.bind(method, name, if isBinary then `{target}, py::is_operator()` else target, not method.isStatic)
	table.insert(own.code, `binding.def{if method.isStatic then "_static" else ""}("{name}", {made.arguments});`)
	draft.addOverload(own, name, if method.isStatic then `@staticmethod\n{made.stub}` else made.stub)
	if symbol == "[]" and #own.overloads[name] == 1 then
		-- Python would count up through it until an IndexError, which never comes.
		table.insert(own.code, 'binding.attr("__iter__") = py::none();')
	end
end

local function addFreeOperator(own: any, operator: FunctionNode, binding: any, class: string)
	local symbol, parameters = operator.operatorSymbol :: string, operator.parameters
	local function isOwn(parameter: Parameter?): boolean
		return parameter ~= nil
			and not parameter.typeSignature.isPointer
			and bound.of(parameter.typeSignature) == binding
	end
	local isReflected = not isOwn(parameters[1]) and isOwn(parameters[2]) and operators.isArithmetic(symbol)
	local isForAStream = isReflected and string.find(parameters[1].typeSignature.qualifiedSpelling, "stream")
	local word = operators.word(symbol, #parameters)
	if not word or not (isOwn(parameters[1]) or isReflected) or operator.isDeleted or isForAStream then
		return
	end
	local flaw = callables.flawOf(operator)
	if flaw or not bound.canBeHandedOver(binding.node) then
		draft.omit(own, operator, flaw or "its class cannot be handed to Python")
		return
	end
	local asMethod = table.clone(operator)
	asMethod.parameters = { parameters[if isReflected then 1 else 2] }
	local call = if #parameters == 1
		then `{symbol}self`
		elseif isReflected then `other {symbol} self`
		else `self {symbol} other`
	table.insert(own.includes, operator.file)
	addOperator(own, asMethod, `__{if isReflected then "r" else ""}{word}__`, binding, class, call)
end

-- Those that lookup by argument finds belong to the class, whether or not they are selected.
function methods.addFreeOperators(own: any, binding: any, class: string)
	local scope = ""
	for _, namespace in cpp.namespacesOf(binding.node) do
		scope ..= `{namespace.name}::`
	end
	for _, symbol in operators.symbols() do
		for _, id in json.decode(find_symbols(`{scope}operator{symbol}`)) do
			local operator: FunctionNode? = classes.get(tonumber(id))
			if operator and not operator.templateDecl then
				addFreeOperator(own, operator, binding, class)
			end
		end
	end
end

return methods
