--!strict
-- Code with which C++ calls Python: for a virtual method, a std::function, or a function pointer with its data.

local context = require("./context")
local cpp = require("@codegen/cpp")
local guesses = require("./guesses")
local inputs = require("./inputs")
local options = require("./options")
local python = require("./python")
local results = require("./results")
local types = require("./types")

type Type = types.Type

export type Request = {
	parameters: { Parameter },
	result: TypeSignature,
	-- The C++ expressions for the Python function, and for the object that keeps what it returns.
	target: string,
	keeper: string?,
	-- What an error calls it.
	label: string,
	-- The position of a parameter that Python does not get.
	hidden: number?,
	isBytes: ((number) -> boolean)?,
	-- C++ owns an object that Python returns by pointer.
	isResultOwned: boolean?,
}

export type Callback = { parameters: string, body: { string }, annotation: string }

local callbacks = {}

function callbacks.variable(position: number): string
	return `p{position}_`
end

local function argumentAt(request: Request, position: number): results.Result?
	local parameter, following = request.parameters[position], request.parameters[position + 1]
	local of, variable = types.of(parameter.typeSignature), callbacks.variable(position)
	local isBytes = request.isBytes ~= nil and request.isBytes(position)
	if of.pointers == 1 and of.isConst and types.isByte(of) and following then
		local isLength = guesses.isLength(parameter, following)
			or (isBytes and types.isInteger(types.of(following.typeSignature)))
		if isLength then
			local kind = if isBytes or not types.isText(of) then "bytes" else "text"
			local code = `py_::{kind}({variable}, py_::lengthOr({callbacks.variable(position + 1)}, {variable}))`
			return { code = code, annotation = python.builtin(if kind == "text" then "str" else kind) }
		end
	elseif of.pointers == 2 and of.name == "char" then
		-- As in `main`, a count stands before one or more lists of texts.
		local count = position - 1
		while count > 0 and types.of(request.parameters[count].typeSignature).pointers == 2 do
			count -= 1
		end
		local isCounted = count > 0 and types.isInteger(types.of(request.parameters[count].typeSignature))
		local annotation = `typing.List[{python.builtin("str")} | typing.Any]`
		return if isCounted
			then { code = `py_::texts({variable}, {callbacks.variable(count)})`, annotation = annotation }
			else nil
	end
	local isWritten = of.reference == "&" and not types.isReadOnly(of) and not (types.isObject(of) and of.pointers == 0)
	if isWritten or of.isArray or guesses.isArray(parameter, following) then
		return nil
	end
	return results.of(of, variable, { isBytes = isBytes, isTemporary = of.reference ~= "&" })
end

-- The statements that make the C++ result of `returned_`, and its annotation.
local function returning(request: Request): ({ string }?, string)
	local of = types.of(request.result)
	local isOwned = request.isResultOwned == true and types.isObject(of) and of.pointers == 1
	local input = inputs.of(of, 1, { isTaken = isOwned, isNullable = of.pointers == 1 })
	if not input or of.reference == "&&" then
		return nil, ""
	end
	-- C++ may delete an object that it gets by pointer, and may write through a reference.
	local isDoubtful = if types.isObject(of) then of.pointers == 1 and not isOwned else of.reference and not of.isConst
	local mustStay = input.kept == "Itself" or input.kept == "Text"
	if isDoubtful or (mustStay and not request.keeper) then
		return nil, ""
	end
	local lines = { `py_::Call call_({request.keeper or "py_::none()"}, returned_);` }
	context.append(lines, input.load)
	table.insert(lines, `call_.requireMatch({cpp.stringLiteral(request.label)});`)
	context.append(lines, input.prepare)
	if mustStay then
		table.insert(lines, `call_.keep(1, py_::Kept::{input.kept}, false);`)
	end
	table.insert(lines, `return {input.pass};`)
	return lines, input.annotation
end

-- Nil with the cause, if a value cannot cross. The body needs Python's lock.
function callbacks.of(request: Request): (Callback?, string)
	local declared: { string }, passed: { string }, annotations: { string } = {}, {}, {}
	for position, parameter in request.parameters do
		declared[position] = `{types.spelt(parameter.typeSignature)} {callbacks.variable(position)}`
		if position ~= request.hidden then
			local argument = argumentAt(request, position)
			if not argument then
				return nil, `its parameter {position} is of type '{parameter.typeSignature.spelling}'`
			end
			table.insert(passed, argument.code)
			table.insert(annotations, argument.annotation)
		end
	end
	local call, result = `py_::invoke({request.target}, \{{table.concat(passed, ", ")}\});`, python.builtin("object")
	local body: { string } = { call, "return;" }
	if not types.isVoid(types.of(request.result)) then
		local lines, annotation = returning(request)
		if not lines then
			return nil, `its result is of type '{request.result.spelling}'`
		end
		body, result = { `const py_::Object returned_ = {call}`, table.unpack(lines) }, annotation
	end
	local annotation = `typing.Callable[[{table.concat(annotations, ", ")}], {result}]`
	return { parameters = table.concat(declared, ", "), body = body, annotation = annotation }, ""
end

-- Runs the body under Python's lock. An error goes to the C++ caller, unless that could not take it.
function callbacks.guarded(body: { string }, result: TypeSignature, mayThrow: boolean): string
	local text = types.spelt(result)
	local guard = if not mayThrow
		then `withoutThrowing<{text}>`
		elseif types.isVoid(types.of(result)) then "notify"
		else "locked"
	return `{cpp.block(`return py_::{guard}([&]() -> {text}`, body)});`
end

local function lambdaFor(
	callable: FunctionNode,
	position: number,
	signature: FunctionPointer,
	data: number?
): (string?, string)
	local parameters: { Parameter } = {}
	for index, written in signature.parameterTypes do
		parameters[index] = { name = "", typeSignature = written, attributes = {}, annotations = {} }
	end
	local callback = not signature.isVariadic
		and callbacks.of({
			parameters = parameters,
			result = signature.returnType,
			target = `static_cast<PyObject*>({if data then callbacks.variable(data) else "shared_.get()"})`,
			label = `the callback of {callable.identifier.name}`,
			hidden = data,
			isBytes = function(): boolean
				return options.lists(callable, "bytes", position)
			end,
		})
	if not callback then
		return nil, ""
	end
	local head = `[{if data then "" else "shared_"}]({callback.parameters}) -> {types.spelt(signature.returnType)}`
	return cpp.block(head, { callbacks.guarded(callback.body, signature.returnType, data == nil) }), callback.annotation
end

local function callableInput(of: Type, index: number, annotation: string, isNullable: boolean?): inputs.Input
	local load = `const py_::Handle {inputs.variable(index)} = call_.callable({index}, {if isNullable
		then "py_::Nullable"
		else "0"});`
	local pass = `f{index}_`
	return {
		of = of,
		annotation = annotation .. (if isNullable then " | None" else ""),
		rank = 80,
		load = { load },
		prepare = {},
		pass = pass,
	}
end

-- The input for a std::function, which has a share in the Python callable.
function callbacks.ofFunction(callable: FunctionNode, position: number, index: number, default: string?): inputs.Input?
	local of = types.of(callable.parameters[position].typeSignature)
	local signature = types.resolved(of.arguments[1]).functionPointer
	if not signature or (of.reference == "&" and not of.isConst) then
		return nil
	end
	local lambda, annotation = lambdaFor(callable, position, signature, nil)
	if not lambda then
		return nil
	end
	local input, variable = callableInput(of, index, annotation, true), inputs.variable(index)
	input.prepare = {
		`{of.plain} {input.pass};`,
		cpp.block(
			`if ({variable})`,
			{ `const std::shared_ptr<void> shared_ = py_::shareOf({variable});`, `{input.pass} = {lambda};` }
		),
	}
	if default then
		table.insert(input.prepare, `if (!call_.has({index})) {input.pass} = {of.plain}({default});`)
	end
	input.pass = `std::move({input.pass})`
	return input
end

-- The input for a function pointer. The callable itself is the data that C passes back, in the first `void*`.
function callbacks.ofPointer(
	callable: FunctionNode,
	position: number,
	index: number,
	isNullable: boolean?
): inputs.Input?
	local of = types.of(callable.parameters[position].typeSignature)
	local signature = of.resolved.functionPointer
	if not signature or of.pointers > 1 or signature.scopeName then
		return nil
	end
	local data = guesses.dataPosition(signature.parameterTypes)
	if not data then
		return nil
	end
	local lambda, annotation = lambdaFor(callable, position, signature, data)
	if not lambda then
		return nil
	end
	local input = callableInput(of, index, annotation, isNullable)
	local declared = `typename std::decay<{types.spelt(of.written)}>::type {input.pass} = nullptr;`
	input.prepare, input.kept = { declared, `if ({inputs.variable(index)}) {input.pass} = {lambda};` }, "Text"
	return input
end

return callbacks
