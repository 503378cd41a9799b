--!strict
-- The lines that mock one method.

local cpp = require("codegen/cpp")
local naming = require("codegen/naming")
local operators = require("codegen/operators")

local methods = {}

local MOST_ARGUMENTS = 15

-- The macro would take a comma for the end of an argument.
local function guarded(text: string): string
	return if string.find(text, "[,(]") then `({text})` else text
end

local function mockMethod(result: string, name: string, parameters: { string }, qualifiers: string): string
	local listed: { string } = {}
	for index, parameter in parameters do
		listed[index] = guarded(parameter)
	end
	return `MOCK_METHOD({guarded(result)}, {name}, ({table.concat(listed, ", ")}), ({qualifiers}));`
end

-- In `int[3]` and `void (*)(int)`, a name would have to go inside the type.
function methods.declarable(text: string): string
	return if string.find(string.gsub(text, "%b<>", ""), "[%[(]")
		then `typename std::enable_if<true, {text}>::type`
		else text
end

-- Declarations for parameters of these types, and the arguments that pass them on.
function methods.forwarded(parameters: { string }): ({ string }, { string })
	local declared: { string }, passed: { string } = {}, {}
	for index, text in parameters do
		declared[index] = `{methods.declarable(text)} argument{index}`
		passed[index] = `std::forward<decltype(argument{index})>(argument{index})`
	end
	return declared, passed
end

-- Nil if MOCK_METHOD can override it itself.
local function standInName(method: FunctionNode): string?
	local name, symbol = method.identifier.name, method.operatorSymbol
	if symbol then
		local word = operators.word(symbol, #method.parameters + 1)
			or (if string.find(symbol, "%a") then `to {symbol}` else nil)
			or ({
				["="] = "assign",
				["*"] = "dereference",
				["->"] = "arrow",
				["!"] = "not",
				["++"] = "increment",
				["--"] = "decrement",
			})[symbol]
		name = `operator{naming.pascalCase(word or "other")}`
	elseif method.isVariadic or #method.parameters > MOST_ARGUMENTS then
		name ..= "Mocked"
	end
	name ..= if method.isVolatile then "Volatile" else ""
	return if name == method.identifier.name then nil else name
end

function methods.mock(method: FunctionNode, mockName: string, spell: (TypeSignature) -> string): string
	local result, parameters = spell(method.returnSignature :: TypeSignature), {}
	for index, parameter in method.parameters do
		parameters[index] = spell(parameter.typeSignature)
	end
	-- Not throwing is allowed whatever the condition comes to.
	local noexcept = (method.isNoexcept or (method.noexceptCondition or "false") ~= "false") and "noexcept"
	local const, standIn = method.isConst and "const", standInName(method)
	local convention = method.callingConvention and `__attribute__(({method.callingConvention}))`
	if not standIn then
		local reference = method.refQualifier and `ref({method.refQualifier})`
		local qualifiers =
			cpp.join(", ", const, reference, noexcept, "override", convention and `Calltype({convention})`)
		return mockMethod(result, method.identifier.name, parameters, qualifiers)
	end

	local declared, passed = methods.forwarded(parameters)
	local arguments = table.concat(passed, ", ")
	if #parameters > MOST_ARGUMENTS then
		parameters, arguments = { `std::tuple<{table.concat(parameters, ", ")}>` }, `std::forward_as_tuple({arguments})`
	end
	local list = cpp.join(", ", table.concat(declared, ", "), method.isVariadic and "...")
	local isConversion = method.operatorSymbol == (method.returnSignature :: TypeSignature).spelling
	local head = if isConversion
		then `operator {methods.declarable(result)}()`
		else `{methods.declarable(result)} {method.identifier.name}({list})`
	local object = if method.isVolatile then `const_cast<{cpp.join(" ", const, mockName)}*>(this)->` else ""
	local signature = cpp.join(
		" ",
		convention,
		head,
		const,
		method.isVolatile and "volatile",
		method.refQualifier,
		noexcept,
		"override"
	)
	local qualifiers = cpp.join(", ", const, method.refQualifier and `ref({method.refQualifier})`)
	object = if method.refQualifier == "&&" and not method.isVolatile then "std::move(*this)." else object
	return `{mockMethod(result, standIn, parameters, qualifiers)}\n{cpp.block(
		signature,
		{ `return {object}{standIn}({arguments});` }
	)}`
end

return methods
