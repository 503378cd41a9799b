--!strict
-- Says why a type cannot cross, and which options are likely to help.

local cpp = require("@codegen/cpp")
local guesses = require("./guesses")
local report = require("./report")
local selection = require("./selection")
local types = require("./types")
local values = require("./values")

local remedies = {}

-- As in `of type 'Pen *', which the module does not have`.
function remedies.describe(written: TypeSignature): string
	local of = types.of(written)
	local id = not of.binding and not of.isOdd and (of.resolved.instanceId or of.resolved.typeId)
	local peer: Peer? = if id then json.decode(get_entity(id)) else nil
	local hint = if not id
		then ""
		elseif not peer then ", which is not selected"
		elseif selection.peerOf(id) then ", which is left out"
		else `, which needs {peer.params.pythonModule} in pythonImports`
	return `of type '{written.spelling}'{hint}`
end

-- An option for the parameter, the text that it gets, and the position of a second parameter that it settles.
local function optionFor(callable: FunctionNode, position: number): (string?, string, number?)
	local parameter, following = callable.parameters[position], callable.parameters[position + 1]
	local of, name = types.of(parameter.typeSignature), report.nameAt(callable, position)
	local signature, target = of.resolved.functionPointer, types.target(of)
	local length = following and types.of(following.typeSignature)
	if signature then
		for step = 1, if guesses.dataPosition(signature.parameterTypes) then #callable.parameters - 1 else 0 do
			local other = (position + step - 1) % #callable.parameters + 1
			if guesses.dataPosition({ callable.parameters[other].typeSignature }) then
				return "callback", `{name}: {report.nameAt(callable, other)}`, other
			end
		end
	elseif guesses.isArray(parameter, following) then
		return if of.pointers == 1 then "plain" else nil, name, nil
	elseif of.pointers == 1 and types.isBufferItem(of) and length and types.integerRank(length) then
		local isLength = types.isByte(of) or guesses.isLength(parameter, following)
		if isLength then
			return "buffer", `{name}: {report.nameAt(callable, position + 1)}`, position + 1
		end
	end
	local isValue = target.pointers == 0
		and not of.isConst
		and (of.name == "basic_ostream" or values.of(target, "result") ~= nil)
	local isByte = types.isByte(of) and not of.reference
	if not of.isArray and ((isValue and not isByte) or (target.pointers == 1 and of.name == "char")) then
		return "out", name, nil
	elseif of.pointers == 1 and of.isConst and isByte and of.name ~= "void" then
		return "bytes", name, nil
	end
	return if of.pointers > 0 and not of.reference then "nullable" else nil, name, nil
end

function remedies.forParameters(callable: FunctionNode, positions: { number }): report.Flaw
	local found: { [string]: { string } }, isSettled: { [number]: boolean }, isHopeless = {}, {}, false
	for _, wanted in { true, false } do
		-- A pair goes first, as it settles its second parameter too.
		for _, position in positions do
			local option, text, partner = optionFor(callable, position)
			if not isSettled[position] and (partner ~= nil) == wanted and not isSettled[partner or -1] then
				isSettled[position], isSettled[partner or position], isHopeless = true, true, isHopeless or not option
				found[option or ""] = found[option or ""] or {}
				table.insert(found[option or ""], text)
			end
		end
	end
	local fix = ""
	for _, option in { "buffer", "callback", "out", "bytes", "plain", "nullable" } do
		local isMap = option == "buffer" or option == "callback"
		local listed = found[option] and table.concat(found[option], ", ")
		fix = cpp.join(", ", fix, listed and if isMap then `{option}: \{{listed}\}` else `{option}: [{listed}]`)
	end
	local first = callable.parameters[positions[1]]
	local isArray = guesses.isArray(first, callable.parameters[positions[1] + 1])
	return {
		cause = `its parameter {positions[1]} is {if isArray
			then "an array"
			else remedies.describe(first.typeSignature)}`,
		fix = if isHopeless or fix == "" then nil else fix,
	}
end

-- For a result or a field. Only the user knows whether a zero ends the bytes that a pointer leads to.
function remedies.forValue(subject: string, written: TypeSignature): report.Flaw
	local of = types.of(written)
	local isText = of.pointers == 1 and not of.isArray and types.isByte(of) and of.name ~= "void"
	return { cause = `{subject} is {remedies.describe(written)}`, fix = if isText then "bytes: [return]" else nil }
end

return remedies
