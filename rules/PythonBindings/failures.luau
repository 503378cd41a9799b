--!strict
-- The option `raises`, which turns a failed result into an exception.

local bound = require("./bound")
local cpp = require("@codegen/cpp")
local hierarchy = require("./hierarchy")
local options = require("./options")
local results = require("./results")
local types = require("./types")
local values = require("./values")

local failures = {}

-- The key of a status class's exception among those of the process.
function failures.errorKey(status: bound.Binding): string
	return cpp.stringLiteral(`{status.node.qualifiedName} failed`)
end

local function ofStatus(of: types.Type, status: bound.Binding): string
	local record = status.node
	local unless, message = options.text(record, "raises", "unless") or "", options.text(record, "raises", "message")
	local isFine = if unless == "bool" then "static_cast<bool>(result_)" else values.read(record, "result_", unless)
	local text = if message
		then `py_::messageOf({values.read(record, "result_", message)})`
		else `"{status.name} failed"`
	local copy = table.clone(of)
	copy.reference = nil
	local kept = hierarchy.canBeOwned(record) and results.of(copy, "result_", { isTemporary = of.reference ~= "&" })
	return cpp.block(`if (!{isFine})`, {
		`const std::string message_ = {text};`,
		`py_::raiseError(py_::exceptionFor({failures.errorKey(status)}), message_, "status", {if kept
			then kept.code
			else "py_::none()"});`,
	})
end

local function ofCode(callable: FunctionNode, of: types.Type, code: string): string
	local tests: { string } = {}
	local scopes = if of.binding then string.split(of.binding.node.qualifiedName, "::") else {}
	for index, written in options.texts(callable, "raises", "unless") do
		local inFunction = options.qualified(written, callable._namespaces)
		local value = if inFunction == written then options.qualified(written, scopes) else inFunction
		tests[index] = `result_ != static_cast<{of.plain}>({value})`
	end
	return `if ({table.concat(tests, " && ")}) py_::raiseResult({cpp.stringLiteral(callable.identifier.name)}, {code});`
end

-- The statement that checks `result_`, if the function has a result that can fail.
function failures.check(callable: FunctionNode, of: types.Type): string?
	local status = of.pointers == 0 and of.binding and options.has(of.binding.node, "raises") and of.binding
	if status then
		-- The members of a status class make failed ones on purpose.
		local isMember = table.concat(callable._namespaces, "::") == status.node.qualifiedName
		return if isMember or options.lists(callable, "plain", options.result) then nil else ofStatus(of, status)
	elseif not options.has(callable, "raises") then
		return nil
	end
	local converted = of.pointers == 0 and of.resolved.category ~= "Record" and results.of(of, "result_", {})
	if not converted then
		warn_at(
			callable._registryId,
			`raises has no effect on {callable.qualifiedName}, as its result is no number or enum`
		)
		return nil
	end
	return ofCode(callable, of, converted.code)
end

return failures
