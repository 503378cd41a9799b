--!strict
-- Turns a C++ value into a Python object.

local bound = require("./bound")
local classes = require("@codegen/classes")
local hierarchy = require("./hierarchy")
local holding = require("./holding")
local options = require("./options")
local python = require("./python")
local types = require("./types")
local values = require("./values")

type Type = types.Type

-- Where a value comes from.
export type Origin = {
	-- The indexes of the arguments that it may point into, with commas between. Nil for what C++ lends to a callback.
	sources: string?,
	-- The same for arguments that were converted, such as texts.
	texts: string?,
	isOwned: boolean?,
	isBytes: boolean?,
	-- Nothing else has the value, so it can be moved from.
	isTemporary: boolean?,
	-- The expression is a pointer to a new object, in place of the object.
	isAllocated: boolean?,
	depth: number?,
}

-- `code` is an expression of the type `py_::Object`.
export type Result = { code: string, annotation: string }

local results = {}

local STR, BYTES = python.builtin("str"), python.builtin("bytes")

-- As in typeshed, `Any` lets a caller use a result without first testing for None.
local function orNone(annotation: string): string
	return `{annotation} | typing.Any`
end

local function borrowing(code: string, record: WholeRecordNode, origin: Origin): string
	local kind = holding.of(record)
	if kind == "Nothing" or not origin.sources then
		return code
	end
	local texts = if (origin.texts or "") ~= "" and holding.holdsText(record) then `, \{{origin.texts}\}` else ""
	return `call_.borrowing({code}, py_::Holding::{kind}, \{{origin.sources}\}{texts})`
end

local function registered(binding: bound.Binding, pointer: string): string
	return if binding.kind == "Opaque" then `py_::opaque({pointer})` else pointer
end

-- The function that the option `close` names.
function results.closerOf(binding: bound.Binding): string?
	local name = options.text(binding.node, "close", "function")
	return name and options.qualified(name, binding.node._namespaces)
end

-- `destroyer` is given where the type of a smart pointer says how to free the object.
local function owned(binding: bound.Binding, pointer: string, origin: Origin, destroyer: string?): string?
	local closer = results.closerOf(binding)
	local closing = closer
		and `[](void* object_) \{ static_cast<void>({closer}(static_cast<{binding.cpp}*>(object_))); \}`
	local destroy = destroyer or closing or (hierarchy.canBeOwned(binding.node) and bound.destroyer(binding))
	return if destroy
		then borrowing(`py_::own({registered(binding, pointer)}, {destroy})`, binding.node, origin)
		else nil
end

local function borrowed(binding: bound.Binding, pointer: string, origin: Origin): string
	local address = registered(binding, pointer)
	return if origin.sources then `call_.borrowed({address}, \{{origin.sources}\})` else `py_::lend({address})`
end

local function ofObject(of: Type, binding: bound.Binding, value: string, origin: Origin): Result?
	local record, code = binding.node, nil :: string?
	if of.pointers == 1 and not of.isArray then
		code = if origin.isOwned then owned(binding, value, origin) else borrowed(binding, value, origin)
		return if code then { code = code, annotation = orNone(binding.annotation) } else nil
	elseif of.pointers > 0 then
		return nil
	elseif of.reference == "&" and (origin.sources or not of.isConst or not hierarchy.canBeCopied(record)) then
		code = borrowed(binding, `std::addressof({value})`, origin)
	elseif origin.isAllocated then
		code = owned(binding, value, origin, bound.destroyer(binding))
	elseif origin.isTemporary and not of.isConst and hierarchy.canBeMoved(record) then
		code = owned(binding, `new {binding.cpp}(std::move({value}))`, origin, bound.destroyer(binding))
	elseif hierarchy.canBeCopied(record) then
		code = owned(binding, `new {binding.cpp}({value})`, origin, bound.destroyer(binding))
	end
	return if code then { code = code, annotation = binding.annotation } else nil
end

local function ofSmartPointer(of: Type, value: string, origin: Origin): Result?
	local item = types.argument(of, 1)
	local binding = item and item.pointers == 0 and types.isObject(item) and item.binding
	if not binding then
		return nil
	end
	local code: string? = nil
	if of.name == "shared_ptr" then
		code = `py_::share(py_::locate({registered(binding, `{value}.get()`)}), {value})`
	elseif of.reference == "&" or of.isConst or not origin.isTemporary then
		code = borrowed(binding, `{value}.get()`, origin)
	elseif #of.arguments == 1 then
		code = hierarchy.canBeOwned(binding.node)
				and owned(binding, `{value}.release()`, origin, bound.destroyer(binding))
			or nil
	else
		-- A std::shared_ptr carries any deleter along.
		local located = `py_::locate({registered(binding, `{value}.get()`)})`
		code = borrowing(
			`[&] \{ const auto located_ = {located}; return py_::share(located_, std::move({value})); \}()`,
			binding.node,
			origin
		)
	end
	return if code then { code = code, annotation = orNone(binding.annotation) } else nil
end

local function ofText(of: Type, value: string, origin: Origin): Result?
	local isText = types.isText(of) or (types.isByte(of) and (origin.isBytes or origin.isOwned))
	if not isText or of.pointers ~= 1 or of.name == "void" then
		return nil
	end
	local code = `py_::{if origin.isBytes then "bytes" else "text"}({value})`
	return {
		code = if origin.isOwned then `py_::thenFree({code}, {value})` else code,
		annotation = if origin.isBytes then BYTES else STR,
	}
end

local function ofValue(of: Type, value: string, origin: Origin): Result?
	local described = of.pointers == 0 and values.of(of, "result")
	if not described then
		return nil
	elseif origin.isBytes and types.isString(of) then
		return { code = `py_::bytesOf({value})`, annotation = BYTES }
	elseif origin.isBytes and (of.name == "vector" or of.name == "array") then
		return nil
	end
	local isMoved = origin.isTemporary and not of.reference and not of.isConst and of.resolved.category == "Record"
	local code = `py_::toPython<{of.plain}>({if isMoved then `std::move({value})` else value})`
	if origin.sources and described.hasPointers then
		code = `call_.pointers({code}, {described.hasConstPointers}, \{{origin.sources}\})`
	elseif origin.sources and described.hasBorrowers then
		code = `call_.borrowing({code}, py_::Holding::Borrower, \{{origin.sources}\})`
	end
	return { code = code, annotation = described.annotation }
end

-- The method that a range-based `for` would call. That of a non-const object comes first.
function results.beginOf(record: WholeRecordNode, isConst: boolean): FunctionNode?
	local best: FunctionNode? = nil
	for _, method in
		if #hierarchy.methodsCalled(record, "end") > 0 then hierarchy.methodsCalled(record, "begin") else {}
	do
		local isUsable = #method.parameters == 0 and not method.templateDecl and (method.isConst or not isConst)
		if isUsable and is_linkable(method._registryId) ~= false and (not best or best.isConst) then
			best = method
		end
	end
	return best
end

local function asReference(of: Type): Type
	local reference = table.clone(of)
	reference.reference = "&"
	return reference
end

-- The type that an iterator gives, and whether it may give that from inside itself.
local function itemOf(iterator: Type): (Type?, boolean)
	if iterator.pointers > 0 then
		return asReference(types.target(iterator)), false
	end
	local record: WholeRecordNode? = if iterator.resolved.category == "Record"
		then classes.of(iterator.resolved)
		else nil
	if not record then
		-- An iterator of the standard library has its item, or a pointer to that, as its first argument.
		local first = types.argument(iterator, 1)
		local name = iterator.resolved.identifier.name
		if not first or not string.find(name, "^_.*iter") then
			return nil, false
		end
		local item =
			asReference(if name == "__normal_iterator" or name == "__wrap_iter" then types.target(first) else first)
		item.isConst = item.isConst or (item.pointers == 0 and string.find(name, "const") ~= nil)
		return item, false
	end
	local steps = #hierarchy.methodsCalled(record, "operator++") > 0
	for _, method in if steps then hierarchy.methodsCalled(record, "operator*") else {} do
		if #method.parameters == 0 and method.returnSignature and is_linkable(method._registryId) ~= false then
			local item, isInside = types.of(method.returnSignature), false
			for _, field in record.memberVariables do
				local held = types.resolved(field.typeSignature)
				isInside = isInside or (#held.declarators == 0 and held.typeId == item.resolved.typeId)
			end
			return item, isInside
		end
	end
	return nil, false
end

local function listOf(item: Type, range: string, origin: Origin, isCopied: boolean): Result?
	local inner, depth = table.clone(origin), (origin.depth or 0) + 1
	inner.depth, inner.isAllocated, inner.isTemporary = depth, false, origin.isTemporary and not item.isConst
	local given = table.clone(item)
	given.reference = if isCopied then nil else item.reference
	local converted = depth < 4 and results.of(given, `item{depth}_`, inner)
	if not converted then
		return nil
	end
	local list = `list{depth}_`
	local loop = `for (auto&& item{depth}_ : {range}) {list}.append({converted.code});`
	return {
		code = `[&]() -> py_::Object \{ pybind11::list {list}; {loop} return py_::Object({list}); \}()`,
		annotation = `typing.List[{converted.annotation}]`,
	}
end

-- A list of what `begin` and `end` lead through. Items stay where they are, unless the range is about to die.
function results.ofRange(begin: FunctionNode, range: string, origin: Origin): Result?
	local item, isInside = itemOf(types.of(begin.returnSignature :: TypeSignature))
	local inner = table.clone(origin)
	inner.isTemporary = item ~= nil and not item.reference
	return item and listOf(item, range, inner, isInside or origin.isTemporary == true)
end

local SEQUENCES = { "span", "vector", "deque", "list", "array", "initializer_list", "forward_list" }

-- A sequence of what pybind11 cannot convert, or a range that has no class in Python.
local function ofOtherRange(of: Type, value: string, origin: Origin): Result?
	local inner = table.clone(origin)
	inner.isTemporary = origin.isTemporary and not of.reference
	if table.find(SEQUENCES, of.name) then
		local item = types.argument(of, 1)
		if item and item.pointers == 0 and types.isByte(item) and (origin.isBytes or item.name == "byte") then
			return { code = `py_::bytesOf({value})`, annotation = BYTES }
		end
		inner.isTemporary = inner.isTemporary and not of.isConst and of.name ~= "span" and of.name ~= "initializer_list"
		return item and listOf(item, value, inner, true)
	end
	local record: WholeRecordNode? = if of.resolved.category == "Record" then classes.of(of.resolved) else nil
	local begin = record and not record.isForwardDeclaration and results.beginOf(record, of.isConst)
	return if begin then results.ofRange(begin, value, inner) else nil
end

-- Nil if the type cannot cross. `value` is the C++ expression, which may be evaluated twice.
function results.of(of: Type, value: string, origin: Origin): Result?
	local binding = of.binding
	if of.isOdd or of.resolved.functionPointer then
		return nil
	elseif binding and types.isObject(of) then
		return ofObject(of, binding, value, origin)
	elseif of.pointers > 0 then
		return ofText(of, value, origin)
	elseif of.name == "shared_ptr" or of.name == "unique_ptr" then
		return ofSmartPointer(of, value, origin)
	end
	return ofValue(of, value, origin) or if binding then nil else ofOtherRange(of, value, origin)
end

return results
