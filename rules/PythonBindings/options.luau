--!strict
-- Reads the options that name a function's parameters.

local cpp = require("@codegen/cpp")

local options = {}

-- The position that `return` names.
options.result = 0

local LISTS = { "out", "inout", "bytes", "owned", "takes", "nullable", "plain" }
local PAIRS = { "buffer", "callback", "fixed" }

function options.has(node: Node, option: string): boolean
	return cpp.attribute(node, option) ~= nil
end

-- Every value of one argument as text, whether or not it is a list.
function options.texts(node: Node, option: string, argument: string): { string }
	local texts: { string } = {}
	for _, attribute in node.attributes do
		local given = attribute.ns == "codegen" and attribute.name == option and attribute.named[argument]
		if type(given) == "table" then
			for _, value in given do
				table.insert(texts, tostring(value))
			end
		elseif attribute.ns == "codegen" and attribute.name == option and attribute.named[argument] ~= nil then
			table.insert(texts, tostring(given))
		end
	end
	return texts
end

function options.text(node: Node, option: string, argument: string): string?
	return options.texts(node, option, argument)[1]
end

function options.positionOf(callable: FunctionNode, name: string): number?
	for position, parameter in callable.parameters do
		if parameter.name == name or tostring(position) == name then
			return position
		end
	end
	return if name == "return" then options.result else nil
end

-- Whether an option such as `out(a, b)` lists the parameter.
function options.lists(callable: FunctionNode, option: string, position: number): boolean
	for _, name in if #callable.attributes > 0 then options.texts(callable, option, "parameters") else {} do
		if options.positionOf(callable, name) == position then
			return true
		end
	end
	return false
end

local function pairsOf(callable: FunctionNode, option: string): { [string]: string }
	local found: { [string]: string } = {}
	for _, attribute in callable.attributes do
		if attribute.ns == "codegen" and attribute.name == option then
			for name, value in attribute.named do
				found[name] = tostring(value)
			end
		end
	end
	return found
end

-- For an option such as `fixed(a = 0)`: the text that it gives to the parameter.
function options.valueFor(callable: FunctionNode, option: string, position: number): string?
	local found, parameter = pairsOf(callable, option), callable.parameters[position]
	return if parameter then found[parameter.name] or found[tostring(position)] else found["return"]
end

-- For an option such as `buffer(a = b)`: the position of the parameter that it pairs with this one.
function options.partnerOf(callable: FunctionNode, option: string, position: number): number?
	local name = options.valueFor(callable, option, position)
	local partner = name and options.positionOf(callable, name)
	return if partner and partner > 0 and partner ~= position then partner else nil
end

-- One entry of `annotate` reaches all overloads, so a name is wrong only if none of them has it.
function options.warnOfUnknownNames(callable: FunctionNode, overloads: { FunctionNode })
	local function check(option: string, name: string)
		for _, overload in overloads do
			if options.positionOf(overload, name) then
				return
			end
		end
		warn_at(
			callable._registryId,
			`the option {option} names '{name}', which is no parameter of {callable.qualifiedName}`
		)
	end
	for _, option in LISTS do
		for _, name in options.texts(callable, option, "parameters") do
			check(option, name)
		end
	end
	for _, option in PAIRS do
		for name, value in pairsOf(callable, option) do
			check(option, name)
			if option ~= "fixed" then
				check(option, value)
			end
		end
	end
end

-- A name in an option is looked up as C++ would at the declaration. Anything else stays as it is written.
function options.qualified(text: string, scopes: { string }): string
	for depth = if string.find(text, "^[%a_][%w_:]*$") then #scopes else 0, 1, -1 do
		local name = `{table.concat(scopes, "::", 1, depth)}::{text}`
		if #json.decode(find_symbols(name)) > 0 then
			return `::{name}`
		end
	end
	return text
end

return options
