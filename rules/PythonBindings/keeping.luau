--!strict
-- Decides which arguments must outlive a call, because C++ may have stored a pointer to them.
-- The receiver is the object of a method. In C, it is the first argument.

local arguments = require("./arguments")
local bound = require("./bound")
local guesses = require("./guesses")
local holding = require("./holding")
local options = require("./options")
local report = require("./report")
local types = require("./types")

type Argument = arguments.Argument

local keeping = {}

-- The new object depends on all that it may point into.
function keeping.forConstructor(callable: FunctionNode, plan: arguments.Plan, class: bound.Binding): { string }
	local lines: { string } = {}
	for _, argument in if holding.of(class.node) == "Nothing" then {} else plan.arguments do
		local input = argument.input
		local isCopy = input.binding == class and input.of.pointers == 0 and #callable.parameters == 1
		local isTemporary = input.kept == "Text" and types.kindOf(input.of) ~= "View" and input.of.reference ~= nil
		local isKept = input.kept and not options.lists(callable, "plain", argument.position)
		if isKept and (not isTemporary or holding.holdsText(class.node)) then
			table.insert(
				lines,
				`call_.dependOn({argument.index}, py_::Kept::{if isCopy then "Contents" else input.kept});`
			)
		end
	end
	return lines
end

local function keptBy(receiver: WholeRecordNode?, callable: FunctionNode, argument: Argument): string?
	local input, isStoring = argument.input, guesses.stores(callable.identifier.name)
	local target = input.binding and input.binding.node
	if input.of.resolved.functionPointer then
		return "Text"
	elseif input.kept == "Text" then
		return if receiver and holding.holdsText(receiver) and not input.of.reference then "Text" else nil
	elseif not target or input.kept == "Contents" then
		return if isStoring or (receiver and holding.of(receiver) ~= "Nothing") then input.kept else nil
	end
	local isPointer = input.of.pointers > 0
	local isListener = target.isPolymorphic and (isPointer or not input.of.isConst) and (isStoring or receiver ~= nil)
	if isListener or (isPointer and isStoring) or (receiver and holding.pointsTo(receiver, target)) then
		return "Itself"
	elseif receiver and isPointer and (callable.isVirtual or holding.mayStore(receiver, target)) then
		return "Itself"
	end
	return if receiver
			and holding.of(receiver) ~= "Nothing"
			and holding.of(target) ~= "Nothing"
		then "Contents"
		else nil
end

-- For a method, a static method or a free function. It adds its guesses to the plan.
function keeping.forFunction(callable: FunctionNode, plan: arguments.Plan, class: bound.Binding?): { string }
	local given: { Argument } = table.clone(plan.arguments)
	local receiver: WholeRecordNode? = class and class.node
	local first = given[1] and given[1].input
	if not class and first and first.binding and first.kept == "Itself" and not first.of.isConst then
		local isAlone = #given == 1 and guesses.stores(callable.identifier.name)
		if not isAlone then
			receiver = first.binding.node
			table.remove(given, 1)
		end
	end
	-- A const method can still change what a cursor points to.
	local isReadOnly = class and callable.isConst and holding.of(class.node) ~= "Cursor"
	local lines: { string } = {}
	for _, argument in given do
		local input, name = argument.input, report.nameAt(callable, argument.position)
		local isFree = input.kept and not options.lists(callable, "plain", argument.position)
		local isCallback = input.of.resolved.functionPointer ~= nil
		local kept = isFree and (isCallback or not isReadOnly) and keptBy(receiver, callable, argument)
		local target = input.kept == "Itself" and input.of.pointers == 1 and input.binding
		if
			isFree
			and target
			and #given == 1
			and not input.of.isConst
			and guesses.destroys(callable.identifier.name)
		then
			table.insert(lines, `call_.forget({argument.index});`)
			local cause = `by its name it destroys {name}, which Python cannot use afterwards if C++ owns it`
			table.insert(plan.guesses, { cause = cause, fix = `plain: [{name}]` })
		elseif kept then
			local hasOnePlace = receiver and input.binding and holding.hasOnePlaceFor(receiver, input.binding.node)
			local replaces = #given == 1 and (guesses.sets(callable.identifier.name) or hasOnePlace == true)
			table.insert(
				lines,
				`call_.keep({argument.index}, py_::Kept::{kept}, {replaces}{if receiver then "" else ", true"});`
			)
			if (kept == "Itself" and input.binding) or isCallback then
				local keeper = if receiver then `as long as the {receiver.identifier.name}` else "for ever"
				local cause = `C++ may store {name} but does not free it, so it lives {if replaces
					then "until the next call"
					else keeper}`
				local isOwnable = not isCallback and input.of.pointers == 1 and guesses.stores(callable.identifier.name)
				table.insert(
					plan.guesses,
					{ cause = cause, fix = `{if isOwnable then "takes" else "plain"}: [{name}]` }
				)
			end
		end
	end
	return lines
end

return keeping
