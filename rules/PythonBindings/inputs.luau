--!strict
-- Turns one Python argument into a C++ one.

local bound = require("./bound")
local hierarchy = require("./hierarchy")
local holding = require("./holding")
local options = require("./options")
local python = require("./python")
local types = require("./types")
local values = require("./values")

type Type = types.Type

export type Wishes = {
	isNullable: boolean?,
	isTaken: boolean?,
	isBytes: boolean?,
	-- A length says where the text ends.
	mayHoldZeros: boolean?,
	-- The C++ expression for an argument that is left out.
	default: string?,
	-- The argument is on its way into an implicit conversion, after which C++ makes no second one.
	isConverted: boolean?,
}

-- What C++ may still point to after the call. These are the values of `Kept` in the support header.
export type Kept = "Itself" | "Contents" | "Text"

export type Input = {
	of: Type,
	annotation: string,
	-- Of two overloads, the one whose parameter has the lower rank is tried first.
	rank: number,
	-- Statements that run before all arguments are known to fit, and after that.
	load: { string },
	prepare: { string },
	pass: string,
	kept: Kept?,
	-- The class of an object.
	binding: bound.Binding?,
}

local inputs = {}

local STR, BYTES = python.builtin("str"), python.builtin("bytes")

local RANKS: { [string]: number } =
	{ bool = 1, double = 20, ["long double"] = 21, float = 22, basic_string = 31, basic_string_view = 32, char = 34 }
local TEXT_RANK, OBJECT_RANK, OTHER_RANK = 30, 60, 70

function inputs.variable(index: number): string
	return `a{index}_`
end

-- The flags of `Call`, as a C++ expression.
local function flagsOf(flags: { [string]: boolean? }): string
	local set: { string } = {}
	for _, name in { "Writable", "Nullable", "Convertible", "MayHoldZeros" } do
		if flags[name] then
			table.insert(set, `py_::{name}`)
		end
	end
	return if #set == 0 then "0" else table.concat(set, " | ")
end

local function new(of: Type, annotation: string, rank: number, load: string, pass: string): Input
	return { of = of, annotation = annotation, rank = rank, load = { load }, prepare = {}, pass = pass }
end

local function orNone(annotation: string, wishes: Wishes): string
	return if wishes.isNullable then `{annotation} | None` else annotation
end

function inputs.isNull(default: string): boolean
	local bare = string.gsub(string.gsub(default, "^static_cast<.*>(%b())$", "%1"), "^%(+(.-)%)+$", "%1")
	if table.find({ "nullptr", "NULL", "0", "0L", "__null" }, bare) or string.find(bare, "{%s*}$") then
		return true
	end
	local symbols: { string } = if string.find(bare, "^[%a_][%w_]*$") then json.decode(find_symbols(bare)) else {}
	local macro: MacroNode? = json.decode(get_node(symbols[1]))
	return macro ~= nil and macro.kind == "Macro" and macro.value ~= bare and inputs.isNull(macro.value)
end

local function pointerOrDefault(of: Type, index: number, pointer: string, wishes: Wishes): string
	if not wishes.default or inputs.isNull(wishes.default) then
		return pointer
	end
	return `(call_.has({index}) ? {pointer} : static_cast<{types.qualified(of)}*>({wishes.default}))`
end

-- Whether C++ would use the constructor for an implicit conversion.
function inputs.isConverting(constructor: FunctionNode): boolean
	local first, second = constructor.parameters[1], constructor.parameters[2]
	return first ~= nil
		and (not second or second.defaultValue ~= nil)
		and constructor.access == "public"
		and not (constructor.isExplicit or constructor.isDeleted or constructor.templateDecl)
		and not (constructor.isCopyConstructor or constructor.isMoveConstructor or options.has(constructor, "skip"))
end

-- The annotations of what converts to the class.
local function convertedFrom(binding: bound.Binding): { string }
	local annotations: { string } = {}
	for _, constructor in if binding.node.isAbstract then {} else binding.node.constructors do
		local input = inputs.isConverting(constructor)
			and inputs.of(types.of(constructor.parameters[1].typeSignature), 0, { isConverted = true })
		if input then
			table.insert(annotations, (input :: Input).annotation)
		end
	end
	return annotations
end

local function loadObject(binding: bound.Binding, isConst: boolean, index: number, flags: string): string
	local loaded = `call_.object<{bound.registered(binding, isConst)}>({index}, {flags})`
	local pointer = `{if isConst then "const " else ""}{binding.cpp}*`
	return `auto* {inputs.variable(index)} = {if binding.kind == "Opaque"
		then `reinterpret_cast<{pointer}>({loaded})`
		else loaded};`
end

local function ofObject(of: Type, binding: bound.Binding, index: number, wishes: Wishes): Input?
	local record, variable = binding.node, inputs.variable(index)
	local isByValue = of.pointers == 0 and of.reference ~= "&"
	local isCopied = isByValue and hierarchy.canBeCopied(record)
	if of.pointers > 1 or of.isArray or (of.pointers == 1 and of.reference and not types.isReadOnly(of)) then
		return nil
	elseif isByValue and not isCopied and (not hierarchy.canBeMoved(record) or wishes.default) then
		return nil
	end
	local isConst = if isByValue then isCopied else of.isConst
	local mayConvert = of.pointers == 0 and (isConst or isByValue) and not wishes.isConverted and not wishes.isTaken
	local annotations: { string } = if mayConvert then convertedFrom(binding) else {}
	local isNullable = wishes.isNullable and of.pointers == 1
	local flags = flagsOf({ Writable = not isConst, Nullable = isNullable, Convertible = #annotations > 0 })
	table.insert(annotations, 1, binding.annotation .. if isNullable then " | None" else "")

	local pass = `*{variable}`
	if of.pointers == 1 then
		pass = pointerOrDefault(of, index, variable, wishes)
	elseif wishes.default then
		pass = `({variable} ? {pass} : static_cast<{if isConst then "const " else ""}{binding.cpp}&>({wishes.default}))`
	end
	if isByValue and not isCopied then
		pass = `std::move({pass})`
	elseif of.reference == "&&" then
		pass = `py_::Same<{binding.cpp}>({pass})`
	end
	local rank = OBJECT_RANK - math.min(#hierarchy.all(record), 15) + (if isConst then 0.5 else 0)
	local input = new(
		of,
		python.union(annotations),
		rank + (if of.reference == "&&" then 0.25 else 0),
		loadObject(binding, isConst, index, flags),
		pass
	)
	input.binding = binding
	if wishes.isTaken then
		input.prepare, input.kept = { `call_.give({index}, true);` }, "Contents"
	elseif not isByValue then
		input.kept = "Itself"
	elseif holding.of(record) ~= "Nothing" then
		input.kept = "Contents"
	end
	return input
end

local function ofSmartPointer(of: Type, index: number, wishes: Wishes): Input?
	local item, variable = types.argument(of, 1), inputs.variable(index)
	local binding = item and item.pointers == 0 and types.kindOf(item) == "Class" and item.binding
	if not item or not binding or (of.reference == "&" and not of.isConst) then
		return nil
	elseif of.name == "shared_ptr" then
		local load = `auto {variable} = call_.shared<{types.qualified(item)}>({index}, {flagsOf({
			Writable = not item.isConst,
			Nullable = true,
		})});`
		local input = new(of, `{binding.annotation} | None`, OBJECT_RANK, load, `std::move({variable})`)
		if wishes.default then
			input.prepare = { `if (!call_.has({index})) {variable} = {wishes.default};` }
		end
		return input
	elseif of.reference == "&" or #of.arguments > 1 or not hierarchy.canBeOwned(binding.node) then
		return nil
	end
	local mayBeNull = wishes.isNullable or wishes.default ~= nil
	local load =
		loadObject(binding, item.isConst, index, flagsOf({ Writable = not item.isConst, Nullable = mayBeNull }))
	local pass = `{of.plain}({variable})`
	if wishes.default then
		pass = `(call_.has({index}) ? {pass} : {of.plain}({wishes.default}))`
	end
	local input = new(of, binding.annotation .. (if mayBeNull then " | None" else ""), OBJECT_RANK, load, pass)
	input.prepare, input.kept, input.binding = { `call_.give({index});` }, "Contents", binding
	return input
end

-- `item` is what the pointer leads to.
function inputs.ofBuffer(item: Type, index: number, wishes: Wishes): Input
	local variable, text = inputs.variable(index), types.qualified(item)
	local load =
		`const py_::Bytes {variable} = call_.buffer<{text}>({index}, {flagsOf({ Nullable = wishes.isNullable })});`
	local annotation = if item.isConst then "_typeshed.ReadableBuffer" else "_typeshed.WriteableBuffer"
	annotation ..= if item.isConst and types.isByte(item) then ` | {STR}` else ""
	local pass = pointerOrDefault(item, index, `{variable}.as<{text}>()`, wishes)
	local input = new(item, orNone(annotation, wishes), TEXT_RANK + 5, load, pass)
	input.kept = "Text"
	return input
end

local function ofText(of: Type, index: number, wishes: Wishes): Input
	local variable = inputs.variable(index)
	local flags = flagsOf({ Nullable = wishes.isNullable, MayHoldZeros = wishes.mayHoldZeros })
	local annotation = if wishes.isBytes or wishes.mayHoldZeros then `{BYTES} | {STR}` else STR
	local pass = pointerOrDefault(of, index, `{variable}.as<const {of.plain}>()`, wishes)
	local input = new(
		of,
		orNone(annotation, wishes),
		TEXT_RANK,
		`const py_::Bytes {variable} = call_.text({index}, {flags});`,
		pass
	)
	input.kept = "Text"
	return input
end

-- A span of bytes, or of numbers that C++ may write, is a buffer. Any other is a copy of a sequence.
local function ofSpan(of: Type, index: number, wishes: Wishes): Input?
	local item, variable = types.argument(of, 1), inputs.variable(index)
	if not item or wishes.default then
		return nil
	end
	local plain = item.plain
	local described = item.isConst and item.pointers == 0 and item.name ~= "bool" and values.of(item, "argument")
	local input: Input
	local data, size = `{variable}->data()`, `{variable}->size()`
	if item.pointers == 0 and types.isBufferItem(item) and (types.isByte(item) or not item.isConst) then
		input = inputs.ofBuffer(item, index, {})
		data, size = input.pass, `{variable}.size`
	elseif described then
		local load = `auto* {variable} = call_.value<std::vector<{plain}>>({index});`
		input = new(of, `typing.Sequence[{described.annotation}]`, OTHER_RANK, load, "")
		input.kept = "Text"
	else
		return nil
	end
	if of.arguments[2] then
		input.prepare = { `py_::requireExtent({size}, {of.plain}::extent);` }
	end
	input.pass = `{of.plain}({data}, {size})`
	return input
end

local function ofValue(of: Type, index: number, wishes: Wishes): Input?
	local described, variable = values.of(of, "argument"), inputs.variable(index)
	if not described then
		return nil
	end
	local annotation = if wishes.isBytes and types.isString(of) then `{BYTES} | {STR}` else described.annotation
	local integer = types.integerRank(of)
	local rank = if types.kindOf(of) == "Enum" then 0 elseif integer then 1 + integer else RANKS[of.name] or OTHER_RANK
	local pass = if of.reference ~= "&"
		then `std::move(*{variable})`
		elseif of.isConst then `py_::asConst(*{variable})`
		else `*{variable}`
	local input = new(of, annotation, rank, `auto* {variable} = call_.value<{of.plain}>({index});`, pass)
	if described.hasObjects then
		table.insert(input.load, `call_.checkItems({index});`)
	end
	if wishes.default then
		input.prepare = { `if (!{variable}) {variable} = call_.byDefault<{of.plain}>({index}, {wishes.default});` }
	end
	if described.hasPointers or described.hasBorrowers then
		input.kept = if described.hasPointers then "Itself" else "Contents"
	elseif described.hasText or of.reference == "&" then
		input.kept = "Text"
	end
	return input
end

-- For a pointer to what cannot cross.
function inputs.onlyNone(of: Type, index: number): Input
	local pointer = `typename std::decay<{types.spelt(of.written)}>::type`
	return new(of, "None", OTHER_RANK, `call_.none({index});`, `static_cast<{pointer}>(nullptr)`)
end

-- Nil if the type cannot cross. What C++ writes through a reference to a value is for the caller to collect.
function inputs.of(of: Type, index: number, wishes: Wishes): Input?
	local binding = of.binding
	if of.isOdd or of.resolved.functionPointer then
		return nil
	elseif binding and types.isObject(of) then
		return ofObject(of, binding, index, wishes)
	elseif of.pointers > 0 then
		local isText = types.isText(of) or (of.pointers == 1 and of.isConst and wishes.isBytes and types.isByte(of))
		return if isText and not (of.reference and not types.isReadOnly(of)) then ofText(of, index, wishes) else nil
	elseif of.name == "shared_ptr" or of.name == "unique_ptr" then
		return ofSmartPointer(of, index, wishes)
	end
	return if of.name == "span" then ofSpan(of, index, wishes) else ofValue(of, index, wishes)
end

return inputs
