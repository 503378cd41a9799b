--!strict
-- Binds a class that derives from std::exception, and declares the exception of a status class.

local bound = require("./bound")
local callables = require("./callables")
local context = require("./context")
local cpp = require("@codegen/cpp")
local failures = require("./failures")
local fields = require("./fields")
local hierarchy = require("./hierarchy")
local names = require("./names")
local naming = require("@codegen/naming")
local options = require("./options")
local python = require("./python")
local report = require("./report")
local results = require("./results")
local scope = require("./scope")
local types = require("./types")

local exceptions = {}

local function keyOf(binding: bound.Binding): string
	return cpp.stringLiteral(naming.qualified(binding.node))
end

-- The nearest bound exception among its bases, or else the name of one of Python's.
local function baseOf(record: WholeRecordNode): (bound.Binding?, string?)
	for _, base in record.baseClasses do
		local binding, parent = bound.of(base.typeSignature), hierarchy.baseOf(base)
		if binding and binding.kind == "Exception" then
			return binding, nil
		elseif bound.standardException(base) then
			return nil, bound.standardException(base)
		elseif parent and parent ~= record then
			local found, standard = baseOf(parent)
			if found or standard then
				return found, standard
			end
		end
	end
	return nil, nil
end

-- The C++ object is gone when Python catches the error, so whatever it holds is copied, and no pointer is followed.
local function copyOf(written: TypeSignature, value: string): results.Result?
	local of = types.of(written)
	of.reference = nil
	return if of.isArray
			or (of.pointers > 0 and not types.isText(of))
			or of.name == "unique_ptr"
		then nil
		else results.of(of, value, {})
end

-- The statements that copy its public fields, and the results of its const methods without parameters, to `made_`.
local function copies(own: scope.Scope, record: WholeRecordNode): { string }
	local lines: { string } = {}
	local function add(member: Node, owner: WholeRecordNode, result: results.Result?, isMethod: boolean)
		local name, owners = names.of(member), hierarchy.lookUp(record, member.identifier.name)
		if own.names[name] or #owners ~= 1 or owners[1] ~= owner or hierarchy.isAmbiguous(record, owner) then
			return
		elseif not result or name == "args" then
			if owner == record then
				report.omit(member, { cause = "an exception keeps only values that can be copied" })
			end
			return
		end
		own.names[name] = true
		table.insert(
			lines,
			`made_.attr("{name}") = {if isMethod then `py_::returning({result.code})` else result.code};`
		)
		table.insert(
			own.stubs,
			`{name}: {if isMethod then `typing.Callable[[], {result.annotation}]` else result.annotation}`
		)
	end
	for _, owner in hierarchy.all(record) do
		for _, field in if hierarchy.isOpen(record, owner) then fields.of(owner) else {} do
			local variable = field.node
			local isReadable = not variable.isStatic and not field.isInUnion
			add(
				variable,
				owner,
				if isReadable then copyOf(variable.typeSignature, `error_.{variable.identifier.name}`) else nil,
				false
			)
		end
		for _, method in if hierarchy.isOpen(record, owner) then owner.memberFunctions else {} do
			if method.access == "public" and not options.has(method, "skip") then
				local isGetter = method.isConst
					and #method.parameters == 0
					and not method.isDeleted
					and not callables.flawOf(method)
				local value = `error_.{method.identifier.name}()`
				add(
					method,
					owner,
					if isGetter then copyOf(method.returnSignature :: TypeSignature, value) else nil,
					true
				)
			end
		end
	end
	return lines
end

-- Adds its members to `own`. Gives the statements that declare it in `scope_`, the head of its stub, and its base's path.
function exceptions.bind(own: scope.Scope, binding: bound.Binding): ({ string }, string, string)
	local record = binding.node
	local base, standard = baseOf(record)
	local doc = if record.comment then cpp.stringLiteral(record.comment.text) else "nullptr"
	local parent = if base then `py_::exceptionFor({keyOf(base)})` else `PyExc_{standard or "RuntimeError"}`
	local handler =
		{ `const py_::Object made_ = py_::makeError(py_::exceptionFor({keyOf(binding)}), py_::messageOf(error_));` }
	context.append(handler, copies(own, record))
	table.insert(handler, "py_::setError(made_);")
	local translator = cpp.block("try", { "if (thrown_) std::rethrow_exception(thrown_);" })
		.. cpp.block(` catch (const {binding.cpp}& error_)`, handler)
	local code = {
		`py_::declareException(scope_, "{binding.name}", {keyOf(binding)}, {doc}, \{{parent}\});`,
		-- pybind11 tries the latest translator first, and a derived class is declared after its base.
		`{cpp.block(
			"pybind11::register_exception_translator([](std::exception_ptr thrown_)",
			{ translator }
		)});`,
	}
	local head = `{binding.name}({if base then base.annotation else python.builtin(standard or "RuntimeError")})`
	return code, head, if base then base.path else ""
end

-- For a status class: the statement that declares `<Class>Error` beside it, and the stub of that.
function exceptions.ofStatus(status: bound.Binding): (string, string)
	local name = `{status.name}Error`
	if not status.isNested then
		context.claim(cpp.join(".", status.scope, name), status.node)
	end
	return `py_::declareException(scope_, "{name}", {failures.errorKey(status)}, nullptr, \{PyExc_RuntimeError\});`,
		python.class(`{name}({python.builtin("RuntimeError")})`, { `status: {status.annotation}` })
end

return exceptions
