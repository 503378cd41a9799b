--!strict
-- Decides for each parameter of a function where its value comes from: from Python, from another argument, or from a
-- local variable that becomes a result.

local bound = require("./bound")
local callbacks = require("./callbacks")
local guesses = require("./guesses")
local hierarchy = require("./hierarchy")
local inputs = require("./inputs")
local names = require("./names")
local options = require("./options")
local remedies = require("./remedies")
local report = require("./report")
local results = require("./results")
local types = require("./types")

type Type = types.Type

-- One that Python passes. `index` is its place in the call, and `position` that of its C++ parameter.
export type Argument = { input: inputs.Input, name: string, index: number, position: number, isOptional: boolean }

export type Output = { of: Type, value: string, position: number }

export type Plan = {
	arguments: { Argument },
	-- Statements that run after those of the arguments.
	prepare: { string },
	-- The C++ expression for each parameter.
	passed: { string },
	outputs: { Output },
	guesses: { report.Flaw },
}

-- Parameters from `firstOptional` on may be left out. The call has the first `count` only.
export type Variant = { count: number, firstOptional: number }

type Planner = { callable: FunctionNode, variant: Variant, plan: Plan, nextIndex: number, passed: { [number]: string } }

local arguments = {}

local function typeAt(planner: Planner, position: number): Type
	return types.of(planner.callable.parameters[position].typeSignature)
end

-- The parameter after this one, unless the user wants no guess about either.
local function neighbourOf(planner: Planner, position: number): Parameter?
	local callable = planner.callable
	local isPlain = options.lists(callable, "plain", position) or options.lists(callable, "plain", position + 1)
	return if isPlain or position >= planner.variant.count then nil else callable.parameters[position + 1]
end

-- The code around a default is indented, which must not change a raw string. The transform restores the line ends.
local function defaultOf(planner: Planner, position: number): string?
	local default = planner.callable.parameters[position].qualifiedDefaultValue
	return if default and position >= planner.variant.firstOptional then (string.gsub(default, "\n", "\4")) else nil
end

local function wishesAt(planner: Planner, position: number): inputs.Wishes
	local callable, default = planner.callable, planner.callable.parameters[position].qualifiedDefaultValue
	local isPointer = typeAt(planner, position).pointers > 0
	return {
		isNullable = options.lists(callable, "nullable", position)
			or callable.hasCLinkage
			or (default ~= nil and isPointer and inputs.isNull(default)),
		isTaken = options.lists(callable, "takes", position),
		isBytes = options.lists(callable, "bytes", position),
		default = defaultOf(planner, position),
	}
end

local function add(planner: Planner, position: number, input: inputs.Input?): boolean
	if not input then
		return false
	end
	local written = planner.callable.parameters[position].name
	local name = if written == "" then `arg{position - 1}` else names.ofArgument(written)
	for _, earlier in planner.plan.arguments do
		name ..= if earlier.name == name then "_" else ""
	end
	local isOptional = defaultOf(planner, position) ~= nil
	local argument =
		{ input = input, name = name, index = planner.nextIndex, position = position, isOptional = isOptional }
	table.insert(planner.plan.arguments, argument)
	planner.passed[position], planner.nextIndex = input.pass, planner.nextIndex + 1
	return true
end

-- A local variable for C++ to write to.
local function addOutput(planner: Planner, position: number, initial: string?): boolean
	local of, variable = typeAt(planner, position), `o{position}_`
	local target = types.target(of)
	local isStream = of.name == "basic_ostream" and target.pointers == 0
	local record = target.pointers == 0 and target.binding and target.binding.kind ~= "Enum" and target.binding.node
	local canBeMade = not record or (record.isDefaultConstructible ~= false and hierarchy.canBeOwned(record))
	if target.pointers < 0 or of.isArray or types.isReadOnly(of) and of.reference or not canBeMade then
		return false
	elseif target.pointers == 0 and (of.isConst or of.name == "char") and not of.reference then
		return false
	end
	local output = table.clone(target)
	if isStream then
		output.name, output.plain = "basic_string", "std::string"
	end
	local value = if isStream then `{variable}.str()` else variable
	local origin: results.Origin =
		{ sources = "", isTemporary = true, isBytes = options.lists(planner.callable, "bytes", position) }
	-- C hands out a message as `char**`, which can be read whoever is to free it.
	output.isConst = output.isConst or (output.pointers == 1 and output.name == "char")
	if not results.of(output, value, origin) then
		return false
	end
	local declared = if isStream
		then "std::ostringstream"
		else types.qualified(target) .. string.rep("*", target.pointers)
	table.insert(planner.plan.prepare, `{declared} {variable}{if initial then ` = {initial}` else "{}"};`)
	table.insert(planner.plan.outputs, { of = output, value = value, position = position })
	planner.passed[position] = if of.reference then variable else `&{variable}`
	return true
end

local function addInOut(planner: Planner, position: number): boolean
	local of, variable = typeAt(planner, position), inputs.variable(planner.nextIndex)
	local target = types.target(of)
	if target.pointers ~= 0 or of.isConst or of.isArray or (of.name == "char" and not of.reference) then
		return false
	end
	target.reference = "&"
	local wishes = wishesAt(planner, position)
	wishes.default = if of.reference then wishes.default else nil
	local input = results.of(target, "", { sources = "" }) and inputs.of(target, planner.nextIndex, wishes)
	if not input or not add(planner, position, input) then
		return false
	end
	local argument = planner.plan.arguments[#planner.plan.arguments]
	argument.isOptional, input.kept = wishes.default ~= nil, nil
	planner.passed[position] = if of.reference then `*{variable}` else variable
	table.insert(planner.plan.outputs, { of = target, value = `(*{variable})`, position = position })
	return true
end

local function addBuffer(planner: Planner, position: number, length: number): boolean
	local of, variable = typeAt(planner, position), inputs.variable(planner.nextIndex)
	local ofLength = length <= planner.variant.count and typeAt(planner, length)
	if of.pointers ~= 1 or not types.isBufferItem(of) or not ofLength or not types.integerRank(ofLength) then
		return false
	end
	for _, earlier in planner.plan.arguments do
		if options.partnerOf(planner.callable, "buffer", earlier.position) == length then
			table.insert(planner.plan.prepare, `{variable}.requireSizeOf({inputs.variable(earlier.index)});`)
		end
	end
	local size, isOutput =
		`{variable}.sizeAs<{ofLength.plain}>()`, ofLength.pointers > 0 or (ofLength.reference and not ofLength.isConst)
	local wishes = wishesAt(planner, position)
	if wishes.default and not inputs.isNull(wishes.default) then
		return false
	elseif not planner.passed[length] and not isOutput then
		table.insert(planner.plan.prepare, `const {ofLength.plain} n{length}_ = {size};`)
		planner.passed[length] = `n{length}_`
	elseif not planner.passed[length] and not addOutput(planner, length, size) then
		return false
	end
	return add(planner, position, inputs.ofBuffer(of, planner.nextIndex, wishes))
end

local function addCallback(planner: Planner, position: number, data: number): boolean
	local variable, wishes = inputs.variable(planner.nextIndex), wishesAt(planner, position)
	local ofData = data <= planner.variant.count and typeAt(planner, data)
	if not ofData or ofData.name ~= "void" or ofData.pointers ~= 1 or planner.passed[data] then
		return false
	elseif wishes.default and not inputs.isNull(wishes.default) then
		return false
	end
	planner.passed[data] = `static_cast<void*>({variable}.ptr())`
	return add(planner, position, callbacks.ofPointer(planner.callable, position, planner.nextIndex, wishes.isNullable))
end

-- A text or constant numbers with their length or their end after them.
local function addMeasured(planner: Planner, position: number): boolean
	local parameter, following = planner.callable.parameters[position], neighbourOf(planner, position)
	local of, index, wishes = typeAt(planner, position), planner.nextIndex, wishesAt(planner, position)
	local variable = inputs.variable(index)
	if not following or of.pointers ~= 1 or not of.isConst or of.reference or not types.isBufferItem(of) then
		return false
	end
	wishes.mayHoldZeros = true
	if guesses.isEnd(parameter, following) and not wishes.default and not following.defaultValue then
		planner.passed[position + 1] = `{variable}.end<const {of.plain}>()`
		return add(planner, position, inputs.of(of, index, wishes))
	elseif not guesses.isLength(parameter, following) or options.valueFor(planner.callable, "fixed", position + 1) then
		return false
	end
	-- A default length, such as `npos`, is the library's own way to say that the text ends with a zero.
	local check = `{variable}.requireAtLeast({inputs.variable(index + 1)}, {types.isText(of)});`
	table.insert(planner.plan.prepare, `if (call_.has({index}) && call_.has({index + 1})) {check}`)
	return add(
		planner,
		position,
		if types.isText(of) then inputs.of(of, index, wishes) else inputs.ofBuffer(of, index, wishes)
	)
end

local function isGuessedOutput(planner: Planner, position: number): boolean
	local of = typeAt(planner, position)
	local isHandle = types.isObject(of) and types.target(of).pointers == 1 and (of.pointers == 2 or of.reference == "&")
	local isString = of.name == "basic_string" and of.pointers == 1 and not of.isConst
	local isWritable = of.pointers < 2 or not of.resolved.declarators[1].isConst
	local isArray = guesses.isArray(planner.callable.parameters[position], neighbourOf(planner, position))
	return (isHandle or isString) and isWritable and not isArray
end

-- Whether the function frees this argument, which Python must then neither use nor free.
local function isClosed(planner: Planner, position: number, binding: bound.Binding): boolean
	local callable, closer = planner.callable, results.closerOf(binding)
	if closer and (closer == `::{callable.qualifiedName}` or closer == callable.qualifiedName) then
		return true
	end
	local isHandle = binding.kind == "Opaque" or closer ~= nil or callable.hasCLinkage
	local isAlone = #callable.parameters == 1 and callable.access == "none" and not typeAt(planner, position).isConst
	if not isHandle or not isAlone or not guesses.frees(callable.identifier.name) then
		return false
	end
	local name = report.nameAt(callable, position)
	table.insert(
		planner.plan.guesses,
		{ cause = `by its name it frees {name}, which Python cannot use afterwards`, fix = `plain: [{name}]` }
	)
	return true
end

local function addPlain(planner: Planner, position: number): boolean
	local callable, of, index = planner.callable, typeAt(planner, position), planner.nextIndex
	local wishes, isPlain = wishesAt(planner, position), options.lists(callable, "plain", position)
	if of.name == "function" and of.pointers == 0 then
		return add(planner, position, callbacks.ofFunction(callable, position, index, wishes.default))
	elseif of.reference == "&" and not of.isConst and not types.isObject(of) then
		local isSimple = of.resolved.category ~= "Record" or of.name == "basic_string"
		return isSimple and addInOut(planner, position)
	elseif guesses.isArray(callable.parameters[position], neighbourOf(planner, position)) then
		return false
	elseif of.binding and types.isObject(of) and of.pointers == 1 and not isPlain and not wishes.isTaken then
		wishes.isTaken = isClosed(planner, position, of.binding)
	end
	local isOneValue = isPlain or of.resolved.category == "Record"
	if
		of.pointers == 1
		and of.isConst
		and isOneValue
		and not types.isObject(of)
		and not types.isByte(of)
		and not wishes.default
	then
		local target = types.target(of)
		target.reference = "&"
		local input = target.name ~= "span" and not string.find(target.name, "_ptr$") and inputs.of(target, index, {})
		if input then
			input.pass = `&{input.pass}`
		end
		return add(planner, position, input or nil)
	end
	return add(planner, position, inputs.of(of, index, wishes))
end

-- For a parameter that cannot cross.
local function addFallback(planner: Planner, position: number): boolean
	local of, default = typeAt(planner, position), defaultOf(planner, position)
	local isPointer = of.pointers > 0 and not of.reference or (of.resolved.functionPointer ~= nil and not of.reference)
	if
		isPointer
		and (if default then inputs.isNull(default) else options.lists(planner.callable, "nullable", position))
	then
		return add(planner, position, inputs.onlyNone(of, planner.nextIndex))
	elseif default then
		planner.passed[position] = `static_cast<{types.spelt(of.written)}>({default})`
	end
	return default ~= nil
end

local function addParameter(planner: Planner, position: number): boolean
	local callable = planner.callable
	local length, data =
		options.partnerOf(callable, "buffer", position), options.partnerOf(callable, "callback", position)
	local fixed = options.valueFor(callable, "fixed", position)
	if fixed then
		planner.passed[position] = options.qualified(fixed, callable._namespaces)
		return true
	elseif length then
		return addBuffer(planner, position, length)
	elseif data then
		return addCallback(planner, position, data)
	elseif options.lists(callable, "inout", position) then
		return addInOut(planner, position)
	elseif options.lists(callable, "out", position) or options.lists(callable, "owned", position) then
		return addOutput(planner, position, nil)
	elseif options.partnerOf(callable, "buffer", options.result) == position then
		return addOutput(planner, position, nil)
	end
	local mayGuess = not options.lists(callable, "plain", position)
	return (mayGuess and isGuessedOutput(planner, position) and addOutput(planner, position, nil))
		or addMeasured(planner, position)
		or addPlain(planner, position)
		or addFallback(planner, position)
end

-- A default that code outside cannot spell needs a shorter call, in which C++ supplies it.
function arguments.variantsOf(callable: FunctionNode): { Variant }
	local variants: { Variant } = { { count = #callable.parameters, firstOptional = 1 } }
	for position = #callable.parameters, 1, -1 do
		local parameter = callable.parameters[position]
		if parameter.defaultValue and not parameter.qualifiedDefaultValue then
			variants[#variants].firstOptional = position + 1
			table.insert(variants, { count = position - 1, firstOptional = 1 })
		end
	end
	return variants
end

-- `firstIndex` is 1 if argument 0 is the object.
function arguments.plan(callable: FunctionNode, variant: Variant, firstIndex: number): (Plan?, report.Flaw?)
	local plan: Plan = { arguments = {}, prepare = {}, passed = {}, outputs = {}, guesses = {} }
	local planner: Planner =
		{ callable = callable, variant = variant, plan = plan, nextIndex = firstIndex, passed = {} }
	local isSupplied: { [number]: boolean }, failed: { number } = {}, {}
	for position = 1, variant.count do
		for _, option in { "buffer", "callback" } do
			isSupplied[options.partnerOf(callable, option, position) or -1] = true
		end
	end
	for position = 1, variant.count do
		if not isSupplied[position] and not planner.passed[position] and not addParameter(planner, position) then
			table.insert(failed, position)
		end
	end
	for position = 1, if #failed == 0 then variant.count else 0 do
		plan.passed[position] = planner.passed[position] or ""
		if not planner.passed[position] then
			table.insert(failed, position)
		end
	end
	if #failed > 0 then
		return nil, remedies.forParameters(callable, failed)
	end
	local mustBeGiven = false
	for index = #plan.arguments, 1, -1 do
		mustBeGiven = mustBeGiven or not plan.arguments[index].isOptional
		plan.arguments[index].isOptional = not mustBeGiven
	end
	table.sort(plan.outputs, function(left: Output, right: Output): boolean
		return left.position < right.position
	end)
	return plan, nil
end

return arguments
