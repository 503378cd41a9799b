--!strict
-- Gives a class the special methods of Python that its members make possible: `len`, iteration, items, truth and so on.

local bound = require("./bound")
local callables = require("./callables")
local classes = require("@codegen/classes")
local context = require("./context")
local functions = require("./functions")
local hierarchy = require("./hierarchy")
local holding = require("./holding")
local options = require("./options")
local probes = require("./probes")
local python = require("./python")
local results = require("./results")
local scope = require("./scope")
local signatures = require("./signatures")
local types = require("./types")
local values = require("./values")

type Binding = bound.Binding
type Scope = scope.Scope

local protocols = {}

-- A method without parameters. `code` is its result, and `use` the C++ on which that rests.
local function addSimple(
	own: Scope,
	name: string,
	node: Node,
	class: Binding,
	isConst: boolean,
	result: results.Result,
	use: string?
)
	local overload = scope.overload(node, true, result.annotation)
	overload.body =
		{ callables.loadSelf(class, isConst), "if (call_.isMismatched()) return {};", `return {result.code};` }
	for _, each in if use then hierarchy.all(class.node) else {} do
		if each.templateId then
			overload.probe = `(void)[]({if isConst then "const " else ""}{class.cpp}* self_) \{ {use} \};`
		end
	end
	scope.add(own, name, "Method", { overload })
end

function protocols.addTruth(own: Scope, conversion: FunctionNode, class: Binding)
	local of = types.of(conversion.returnSignature :: TypeSignature)
	-- The pointer of the older idiom has a type that is private, so only the class as a whole can be converted.
	local test = if of.name == "bool"
		then `self_->operator {types.spelt(of.written)}()`
		else "static_cast<bool>(*self_)"
	if not callables.flawOf(conversion) then
		local result = { code = `py_::toPython<bool>({test})`, annotation = python.builtin("bool") }
		addSimple(own, "__bool__", conversion, class, conversion.isConst, result, `(void){test};`)
	end
end

-- From `<=>`. A comparison that the class declares by itself is an overload beside these.
function protocols.addComparisons(own: Scope, operator: FunctionNode, class: Binding)
	local compared = table.clone(operator)
	compared.returnSignature = signatures.builtin("bool")
	for _, pair in { { "lt", "<" }, { "le", "<=" }, { "gt", ">" }, { "ge", ">=" }, { "eq", "==" } } do
		local function call(passed: { string }): string
			return if pair[1] == "eq" then `(*self_ == {passed[1]})` else `((*self_ <=> {passed[1]}) {pair[2]} 0)`
		end
		local made = if pair[1] ~= "eq" or operator.isDefaulted
			then callables.bind({ node = compared, class = class, call = call })
			else {}
		for _, overload in if operator.isDefaulted or class.node.templateId then made else {} do
			-- A defaulted one is deleted if a field lacks it.
			overload.probe = probes.of(compared, class.cpp, call)
		end
		scope.add(own, `__{pair[1]}__`, "Operator", made)
	end
end

function protocols.addRepr(own: Scope, operator: FunctionNode, class: Binding)
	local result = { code = "py_::printed(*self_)", annotation = python.builtin("str") }
	addSimple(own, "__repr__", operator, class, operator.isConst, result, nil)
end

local function sizeOf(record: WholeRecordNode): FunctionNode?
	for _, method in hierarchy.methodsCalled(record, "size") do
		local isCount = #method.parameters == 0 and types.isInteger(types.of(method.returnSignature :: TypeSignature))
		if isCount and not method.isStatic and not callables.flawOf(method) and not options.has(method, "skip") then
			return method
		end
	end
	return nil
end

-- A map may have integer keys too, and may grow when it is asked for a new one.
local function isSequence(record: WholeRecordNode, size: FunctionNode?): boolean
	for _, method in hierarchy.methodsCalled(record, "operator[]") do
		local index = #method.parameters == 1 and method.parameters[1]
		local isKey = index
			and (string.find(string.lower(index.name), "key") or string.find(string.lower(index.name), "id$"))
		if
			not index
			or isKey
			or not types.isInteger(types.of(index.typeSignature))
			or not (size and (size.isConst or not method.isConst))
		then
			return false
		end
	end
	return #hierarchy.lookUp(record, "contains") + #hierarchy.lookUp(record, "count") == 0
		or #hierarchy.lookUp(record, "push_back") > 0
end

-- The overloads of `__getitem__` for one `operator[]`. If that gives a reference, this adds `__setitem__` too.
function protocols.itemAccess(
	own: Scope,
	instance: functions.Instance,
	class: Binding,
	isTemplated: boolean
): { scope.Overload }
	local operator, callee = instance.node, `self_->operator[]{instance.arguments}`
	local getter, isChecked =
		table.clone(operator), #operator.parameters == 1 and isSequence(class.node, sizeOf(class.node))
	if isChecked then
		getter.parameters = { signatures.parameter(operator.parameters[1].name, signatures.builtin("long long")) }
	end
	local function element(passed: { string }): string
		local keys = table.concat(passed, ", ", 1, #operator.parameters)
		local index = isChecked and types.of(operator.parameters[1].typeSignature).plain
		return `{callee}({if index then `py_::checkedIndex<{index}>({keys}, self_->size())` else keys})`
	end
	local made = callables.bind({ node = getter, class = class, call = element })
	local item = types.of(operator.returnSignature :: TypeSignature)
	if
		#made > 0
		and item.reference == "&"
		and not types.isReadOnly(item)
		and values.canBeAssigned(item)
		and item.name ~= "unique_ptr"
	then
		local setter = table.clone(getter)
		setter.returnSignature, setter.parameters = signatures.builtin("void"), table.clone(getter.parameters)
		table.insert(setter.parameters, signatures.parameter("value", signatures.withoutReference(item.written)))
		setter.identifier = { name = "insert", templateArgs = {} }
		local function assign(passed: { string }): string
			return `{element(passed)} = {passed[#passed]}`
		end
		local setters = callables.bind({ node = setter, class = class, call = assign })
		for _, overload in if isTemplated then setters else {} do
			overload.probe = probes.of(setter, class.cpp, function(passed: { string }): string
				return `{callee}({table.concat(passed, ", ", 1, #passed - 1)}) = {passed[#passed]}`
			end)
		end
		scope.add(own, "__setitem__", "Method", setters)
	end
	return made
end

-- Whether it is a `begin` or an `end` whose iterator Python does not have, and does not need.
function protocols.isPartOfIteration(method: FunctionNode, class: Binding): boolean
	local isEdge = table.find({ "begin", "end", "cbegin", "cend" }, method.identifier.name) and #method.parameters == 0
	local begin = isEdge
		and not types.of(method.returnSignature :: TypeSignature).binding
		and results.beginOf(class.node, false)
	return if begin then results.ofRange(begin, "", {}) ~= nil else false
end

local function addIteration(own: Scope, class: Binding)
	local first, second = results.beginOf(class.node, false), results.beginOf(class.node, true)
	for _, begin in { first, if second ~= first then second else nil } :: { FunctionNode } do
		local list = not options.has(begin, "skip") and results.ofRange(begin, "*self_", { sources = "0" })
		if list then
			local annotation = string.gsub(list.annotation, "^typing%.List", "typing.Iterator")
			local result = { code = `py_::Object(pybind11::iter({list.code}))`, annotation = annotation }
			addSimple(own, "__iter__", begin, class, begin.isConst, result, "for (auto&& item_ : *self_) (void)item_;")
		end
	end
	if own.names.__getitem__ and not own.names.__iter__ and not isSequence(class.node, sizeOf(class.node)) then
		-- Python would count up through the items until an IndexError, which never comes.
		table.insert(own.code, 'py_::put(scope_, "__iter__", py_::none());')
		table.insert(own.stubs, "__iter__: typing.ClassVar[None]")
	end
end

local function addHash(own: Scope, class: Binding)
	for _, symbol in json.decode(find_namesakes("hash")) :: { string } do
		local summary: SymbolSummary = json.decode(symbol_summary(symbol))
		local hash: RecordNode? = if summary.qualifiedName == "std::hash" then classes.get(tonumber(symbol)) else nil
		local argument = hash
			and not hash.templateDecl
			and not hash.isForwardDeclaration
			and hash.identifier.templateArgs[1]
		local hashed = argument and not argument.value and types.resolved(argument)
		if
			hash
			and hashed
			and #hashed.declarators == 0
			and (hashed.instanceId or hashed.typeId) == class.node._registryId
		then
			context.include(hash.file)
			local result =
				{ code = `py_::toPython(std::hash<{class.cpp}>()(*self_))`, annotation = python.builtin("int") }
			addSimple(own, "__hash__", hash, class, true, result, nil)
		end
	end
	if own.names.__eq__ and not own.names.__hash__ then
		table.insert(own.stubs, "__hash__: typing.ClassVar[None]")
	end
end

local function addCopy(own: Scope, class: Binding)
	local record, isDeclared = class.node, false
	for _, constructor in record.constructors do
		isDeclared = isDeclared or constructor.isCopyConstructor
	end
	-- A class that frees its pointers but has no copy constructor of its own would free them twice.
	local freesPointers = record.destructors[1]
		and not record.destructors[1].isDefaulted
		and holding.of(record) ~= "Nothing"
	if
		record.isAbstract
		or not hierarchy.canBeCopied(record)
		or (freesPointers and not isDeclared)
		or results.closerOf(class)
	then
		return
	elseif
		record.templateId and not compiles(`(void)[](const {class.cpp}& self_) \{ {class.cpp} copy_(self_); \};`)
	then
		return
	end
	table.insert(own.code, `py_::defineCopy<{class.cpp}, py_::Holding::{holding.of(record)}>(scope_);`)
	table.insert(own.stubs, python.def("__copy__", { "self" }, class.annotation))
	table.insert(
		own.stubs,
		python.def("__deepcopy__", { "self", `memo: {python.builtin("object")}` }, class.annotation)
	)
end

-- Those that rest on several members. They come after the class's own methods.
function protocols.addAll(own: Scope, class: Binding)
	local size = sizeOf(class.node)
	if size then
		local result = { code = "py_::toPython(self_->size())", annotation = python.builtin("int") }
		addSimple(own, "__len__", size, class, size.isConst, result, "(void)self_->size();")
	end
	addIteration(own, class)
	addHash(own, class)
	addCopy(own, class)
end

return protocols
